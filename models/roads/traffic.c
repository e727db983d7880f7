/* A link is a point queue followed by its free-flow time. The queue is first in, first out, so a
 * vehicle's leaving time is known when it joins, and one event takes it to the next link. */
#include "models/roads/traffic.h"

#include <inttypes.h>

#define INCIDENT_START (INCIDENT_START_MINUTE * TICKS_PER_MINUTE)
#define INCIDENT_END (INCIDENT_END_MINUTE * TICKS_PER_MINUTE)
/* A queue that reaches past this time would soon overflow the clock. */
#define LATEST_TICK (INT64_MAX / 2)

/* As an incident starts, the link hears of it, then serves those who were waiting, then others. */
enum { INCIDENT_PRIORITY = -2, WAITING_PRIORITY = -1, USUAL_PRIORITY = 0 };

struct departures {
    const struct departure *items;
    size_t count;
};

static struct departures departures_on(const struct routes *routes, uint32_t link)
{
    const size_t *first = &routes->first_departure[link];
    return (struct departures){&routes->departures[first[0]], first[1] - first[0]};
}

/* All the trips that start on a link form one Poisson stream. It has no memory, so it can start
 * afresh each minute, and thereby follow a demand that --vary changes. */
static void await_departure(ramify_lp *lp, struct departures departures)
{
    ramify_time now = ramify_now_ticks(lp);
    ramify_time minute_left = TICKS_PER_MINUTE - now % TICKS_PER_MINUTE;
    double rate = departures.items[departures.count - 1].cumulative * ramify_number(lp, DEMAND);
    double draw = ramify_exponential(ramify_random(lp), TICKS_PER_HOUR);
    ramify_time gap = draw < rate * (double)minute_left ? (ramify_time)(draw / rate) : minute_left;
    if (gap < minute_left)
        ramify_send_ticks(lp, ramify_self(lp), gap, USUAL_PRIORITY, DEPARTURE, 0);
    else if (now + minute_left < DEMAND_MINUTES * TICKS_PER_MINUTE)
        ramify_send_ticks(lp, ramify_self(lp), minute_left, USUAL_PRIORITY, NEW_MINUTE, 0);
}

static const struct departure *draw_departure(ramify_lp *lp, struct departures departures)
{
    const struct departure *low = departures.items;
    double draw = ramify_uniform(ramify_random(lp)) * low[departures.count - 1].cumulative;
    for (size_t left = departures.count; left > 1; left -= left / 2)
        low += low[left / 2 - 1].cumulative <= draw ? left / 2 : 0;
    return low;
}

static void send_vehicle(ramify_lp *lp, ramify_id to, ramify_time delay, int priority,
                         uint32_t tree)
{
    *(uint32_t *)ramify_send_ticks(lp, to, delay, priority, VEHICLE, sizeof tree) = tree;
}

/* Returns how long the vehicle waits. */
static ramify_time join_queue(ramify_lp *lp, struct link_state *state, uint32_t link, uint32_t tree)
{
    const struct roads *roads = ramify_data(lp);
    ramify_time now = ramify_now_ticks(lp);
    /* An incident may yet hold this vehicle up, so it joins again when that is known. */
    if (now < INCIDENT_START && state->busy_until >= INCIDENT_START) {
        send_vehicle(lp, ramify_self(lp), INCIDENT_START - now, WAITING_PRIORITY, tree);
        return INCIDENT_START - now;
    }
    ramify_time leaves = state->busy_until > now ? state->busy_until : now;
    if (leaves > LATEST_TICK)
        ramify_fail(lp, "the queue on link %u outlasts the clock; lower --demand", link + 1);
    state->has_incident &= leaves < INCIDENT_END;
    state->busy_until = leaves + roads->headways[link] * (state->has_incident ? 2 : 1);
    state->vehicles++;
    const struct link *road = &roads->network.links[link];
    uint32_t next = roads->routes.next[(size_t)tree * roads->network.node_count + road->to];
    if (next == NO_LINK)
        state->trips_completed++;
    else
        send_vehicle(lp, roads->layout.lp_of[next], leaves - now + road->free_flow, USUAL_PRIORITY,
                     tree);
    return leaves - now;
}

/* Returns the route's free-flow time and the wait for its first link. */
static ramify_time start_trip(ramify_lp *lp, struct link_state *state, uint32_t link)
{
    const struct roads *roads = ramify_data(lp);
    struct departures departures = departures_on(&roads->routes, link);
    const struct departure *departure = draw_departure(lp, departures);
    /* This is sent first, so that it is the same event in every clone, whatever the queue does. */
    await_departure(lp, departures);
    state->trips_started++;
    state->free_flow_ticks += (double)departure->free_flow;
    return departure->free_flow + join_queue(lp, state, link, departure->tree);
}

void link_init(ramify_lp *lp, void *state)
{
    (void)state;
    const struct roads *roads = ramify_data(lp);
    struct departures departures =
        departures_on(&roads->routes, roads->layout.link_of[ramify_self(lp)]);
    if (departures.count)
        await_departure(lp, departures);
}

void link_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    const struct roads *roads = ramify_data(lp);
    uint32_t link = roads->layout.link_of[ramify_self(lp)];
    ramify_time spent = 0;
    if (event->type == VEHICLE)
        spent = join_queue(lp, state, link, *(const uint32_t *)event->payload);
    else if (event->type == DEPARTURE)
        spent = start_trip(lp, state, link);
    else if (event->type == NEW_MINUTE)
        await_departure(lp, departures_on(&roads->routes, link));
    else
        ((struct link_state *)state)->has_incident = true;
    if (spent)
        ramify_metric(lp, "vehicle_hours", (double)spent / TICKS_PER_HOUR);
}

void link_finish(ramify_lp *lp, const void *state)
{
    const struct roads *roads = ramify_data(lp);
    const struct link_state *last = state;
    uint32_t link = roads->layout.link_of[ramify_self(lp)];
    const struct link *road = &roads->network.links[link];
    const int64_t *numbers = roads->network.node_numbers;
    ramify_record(lp, LINKS_TABLE, "%u,%" PRId64 ",%" PRId64 ",%.10g,%" PRIu64 ",%.9f", link + 1,
                  numbers[road->from], numbers[road->to], road->capacity, last->vehicles,
                  (double)last->busy_until / TICKS_PER_MINUTE);
    if (last->trips_started) {
        ramify_metric(lp, "trips_started", (double)last->trips_started);
        ramify_metric(lp, "free_flow_hours", last->free_flow_ticks / TICKS_PER_HOUR);
    }
    if (last->trips_completed)
        ramify_metric(lp, "trips_completed", (double)last->trips_completed);
}

/* One LP asks the decision, and tells only the chosen link. If every link asked, each would split
 * into all the scenarios. */
void dispatcher_init(ramify_lp *lp, void *state)
{
    static const char *const metrics[] = {"vehicle_hours", "free_flow_hours", "trips_started",
                                          "trips_completed"};
    (void)state;
    const struct roads *roads = ramify_data(lp);
    /* A run with no trips reports its metrics too. */
    for (size_t i = 0; i < sizeof metrics / sizeof *metrics; i++)
        ramify_metric(lp, metrics[i], 0);
    int choice = roads->incident_count ? ramify_decide(lp, INCIDENT_DECISION) : 0;
    if (choice > 0)
        ramify_send_ticks(lp, roads->layout.lp_of[roads->incident_links[choice - 1]],
                          INCIDENT_START, INCIDENT_PRIORITY, INCIDENT, 0);
}
