/* A ring of stations, each a queue with several servers. doc/tutorial.md builds it step by step. */
#include <ramify.h>

enum { STATIONS, SERVERS, ARRIVALS, SERVICE, ONWARD };

static const ramify_parameter parameters[] = {
    [STATIONS] = {"stations", RAMIFY_INTEGER, "64", 1, 1e9, "stations in the ring"},
    [SERVERS] = {"servers", RAMIFY_INTEGER, "2", 1, 1e6, "servers at each station"},
    [ARRIVALS] = {"arrivals", RAMIFY_REAL, "1", 1e-6, 1e6, "customers per minute at each gate"},
    [SERVICE] = {"service", RAMIFY_REAL, "1.2", 1e-6, 1e6, "mean minutes of service"},
    [ONWARD] = {"onward", RAMIFY_REAL, "0.7", 0, 1, "chance of going on to the next station"},
    {0}};

static const ramify_table tables[] = {{"stations", "served,mean_wait,utilisation"}, {0}};

enum { ENTER, ARRIVE, DEPART }; /* from outside; from the station before; after service */

static const double walk = 2; /* minutes from one station to the next */

struct station {
    ramify_queue waiting; /* the time at which each customer came */
    uint32_t servers, busy;
    uint64_t served;
    double waited, busy_minutes, staffed_minutes, last_event;
};

static ramify_id next_station(ramify_id id, ramify_id stations)
{
    return (id + 1) % stations;
}

static void expect_customer(ramify_lp *lp)
{
    double delay = ramify_exponential(ramify_random(lp), 1 / ramify_number(lp, ARRIVALS));
    ramify_send(lp, ramify_self(lp), delay, ENTER, 0);
}

static void init(ramify_lp *lp, void *state)
{
    struct station *station = state;
    station->servers = (uint32_t)ramify_number(lp, SERVERS);
    if (ramify_self(lp) % 4 == 0) /* every fourth station is a gate */
        expect_customer(lp);
}

static void keep_books(ramify_lp *lp, struct station *station)
{
    double minutes = ramify_now(lp) - station->last_event;
    uint32_t staff = station->busy > station->servers ? station->busy : station->servers;
    station->busy_minutes += minutes * station->busy;
    station->staffed_minutes += minutes * staff;
    station->last_event = ramify_now(lp);
}

static void serve(ramify_lp *lp, struct station *station)
{
    station->servers = (uint32_t)ramify_number(lp, SERVERS);
    while (station->busy < station->servers && station->waiting.count > 0) {
        double came = 0;
        ramify_queue_pop(lp, &station->waiting, &came);
        ramify_level(lp, "waiting", -1);
        ramify_observe(lp, "wait", ramify_now(lp) - came);
        station->waited += ramify_now(lp) - came;
        station->served++;
        station->busy++;
        double minutes = ramify_exponential(ramify_random(lp), ramify_number(lp, SERVICE));
        ramify_send(lp, ramify_self(lp), minutes, DEPART, 0);
    }
}

static void handle(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct station *station = state;
    keep_books(lp, station);
    if (event->type == ENTER)
        expect_customer(lp);
    if (event->type == DEPART) {
        station->busy--;
        if (ramify_chance(ramify_random(lp), ramify_number(lp, ONWARD)))
            ramify_send(lp, next_station(ramify_self(lp), ramify_lps(lp)), walk, ARRIVE, 0);
    } else {
        double *came = ramify_queue_push(lp, &station->waiting, sizeof *came);
        *came = ramify_now(lp);
        ramify_level(lp, "waiting", 1);
    }
    serve(lp, station);
}

static void finish(ramify_lp *lp, const void *state)
{
    const struct station *station = state;
    double served = (double)station->served;
    double wait = served > 0 ? station->waited / served : 0;
    double use = station->busy_minutes > 0 ? station->busy_minutes / station->staffed_minutes : 0;
    ramify_record(lp, 0, "%.0f,%.4f,%.4f", served, wait, use);
    ramify_metric(lp, "mean_wait", wait / ramify_lps(lp));
    ramify_metric(lp, "utilisation", use / ramify_lps(lp));
}

static void set_up(ramify_setup *setup)
{
    ramify_id *stations = ramify_setup_array(setup, NULL, 1, sizeof *stations);
    *stations = (ramify_id)ramify_setup_number(setup, STATIONS);
    ramify_set_lps(setup, *stations);
    ramify_set_data(setup, stations);
    ramify_set_end(setup, 10000);
    ramify_name_event(setup, ENTER, "enter");
    ramify_name_event(setup, ARRIVE, "arrive");
    ramify_name_event(setup, DEPART, "depart");
}

static void links(ramify_setup *setup, const void *data, ramify_id id)
{
    const ramify_id *stations = data;
    ramify_link(setup, next_station(id, *stations), walk);
}

static const ramify_type types[] = {{"station", sizeof(struct station), init, handle, finish, 0},
                                    {0}};

const ramify_model queues_model = {
    .name = "queues",
    .summary = "Customers pass round a ring of queues.",
    .parameters = parameters,
    .types = types,
    .tables = tables,
    .setup = set_up,
    .links = links,
};
