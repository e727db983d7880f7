/* An hour of traffic on a road network, and what an incident on one link adds to it. */
#include <stdio.h>
#include <strings.h>

#include "models/common/arrays.h"
#include "models/roads/report.h"
#include "models/roads/traffic.h"

enum { LINK, DISPATCHER, IDLE };

static void load(ramify_setup *setup, struct network *network, struct demand *demand)
{
    const char *network_path = ramify_setup_text(setup, NETWORK_FILE);
    const char *trips_path = ramify_setup_text(setup, TRIPS_FILE);
    struct scales scales = {ramify_setup_number(setup, CAPACITY_SCALE),
                            ramify_setup_number(setup, TIME_UNIT)};
    if (!network_path != !trips_path)
        ramify_refuse(setup, "--%s is missing; give both files, or neither for a small city",
                      network_path ? "trips" : "network");
    *network =
        network_path ? network_read(setup, network_path, scales) : city_network(setup, scales);
    *demand = trips_path ? demand_read(setup, trips_path, network) : city_demand(setup);
}

static uint32_t count_incidents(ramify_setup *setup, uint32_t links)
{
    const char *text = ramify_setup_text(setup, INCIDENTS);
    int64_t count = links;
    if (strcasecmp(text, "all") != 0 &&
        (!ramify_text_integer(text, &count) || count < 0 || count > links))
        ramify_refuse(setup,
                      "--incidents is \"%s\", and the network has %u links; give a whole number up "
                      "to that, or all",
                      text, links);
    return (uint32_t)count;
}

/* The incidents are spread evenly over the rows, and named after them. */
static void plan_incidents(ramify_setup *setup, struct roads *roads)
{
    enum { NAME_SIZE = sizeof "4294967295" };
    uint32_t links = roads->network.link_count, count = count_incidents(setup, links);
    if (count == 0)
        return;
    roads->incident_count = count;
    roads->incident_links = ramify_setup_array(setup, NULL, count, sizeof *roads->incident_links);
    char(*texts)[NAME_SIZE] = ramify_setup_array(setup, NULL, count, sizeof *texts);
    const char **names = ramify_setup_array(setup, NULL, count + 1, sizeof *names);
    names[0] = "none";
    for (uint32_t i = 0; i < count; i++) {
        roads->incident_links[i] = (uint32_t)((uint64_t)i * links / count);
        snprintf(texts[i], NAME_SIZE, "%u", roads->incident_links[i] + 1);
        names[i + 1] = texts[i];
    }
    ramify_add_decision(setup, "incident", (int)count + 1, names);
}

static ramify_time *find_headways(ramify_setup *setup, const struct network *network)
{
    ramify_time *headways = ramify_setup_array(setup, NULL, network->link_count, sizeof *headways);
    for (uint32_t link = 0; link < network->link_count; link++)
        if (network->links[link].capacity > 0)
            headways[link] = (ramify_time)(TICKS_PER_HOUR / network->links[link].capacity + 0.5);
    return headways;
}

static void set_up(ramify_setup *setup)
{
    struct roads *roads = ramify_setup_array(setup, NULL, 1, sizeof *roads);
    struct demand demand;
    load(setup, &roads->network, &demand);
    plan_incidents(setup, roads);
    roads->routes = routes_find(setup, &roads->network, &demand);
    report_input(setup, roads, &demand);
    array_free(setup, demand.flows);
    roads->layout = layout_make(setup, &roads->network, roads->routes.volumes);
    roads->leaving = network_adjacency(setup, &roads->network, LEAVING);
    roads->headways = find_headways(setup, &roads->network);
    ramify_set_data(setup, roads);
    ramify_set_end(setup, DEMAND_MINUTES);
    ramify_name_event(setup, VEHICLE, "vehicle");
    ramify_name_event(setup, DEPARTURE, "departure");
    ramify_name_event(setup, NEW_MINUTE, "new_minute");
    ramify_name_event(setup, INCIDENT, "incident");
}

static int type_of(const void *data, ramify_id id)
{
    const struct roads *roads = data;
    if (id == DISPATCHER_LP)
        return DISPATCHER;
    return roads->layout.link_of[id] == NO_LINK ? IDLE : LINK;
}

/* Only turns that a route may take are declared, so that an unused link costs no lookahead. A
 * shortest path never turns back, nor passes through a zone. */
static void declare_turns(ramify_setup *setup, const struct roads *roads, uint32_t link)
{
    const struct link *road = &roads->network.links[link];
    const struct adjacency *leaving = &roads->leaving;
    if (roads->routes.volumes[link] == 0 || road->to < roads->network.first_thru)
        return;
    for (uint32_t i = leaving->first[road->to]; i < leaving->first[road->to + 1]; i++) {
        uint32_t next = leaving->links[i];
        if (roads->routes.volumes[next] > 0 && roads->network.links[next].to != road->from)
            ramify_link(setup, roads->layout.lp_of[next],
                        (double)road->free_flow / TICKS_PER_MINUTE);
    }
}

static void links(ramify_setup *setup, const void *data, ramify_id id)
{
    const struct roads *roads = data;
    if (type_of(data, id) == LINK)
        declare_turns(setup, roads, roads->layout.link_of[id]);
    for (uint32_t i = 0; id == DISPATCHER_LP && i < roads->incident_count; i++)
        ramify_link(setup, roads->layout.lp_of[roads->incident_links[i]], INCIDENT_START_MINUTE);
}

static void never_called(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state;
    ramify_fail(lp, "LP %u sent an event to an LP that is no link", event->sender);
}

static const ramify_parameter parameters[] = {
    [NETWORK_FILE] = {"network", RAMIFY_FILE, NULL, 0, 0,
                      "the links, as a TNTP network file; a small city if not given"},
    [TRIPS_FILE] = {"trips", RAMIFY_FILE, NULL, 0, 0, "trips an hour, as a TNTP trips file"},
    [DEMAND] = {"demand", RAMIFY_REAL, "1", 0, 1000, "multiplies the trips"},
    [INCIDENTS] = {"incidents", RAMIFY_TEXT, "0", 0, 0,
                   "how many links get an incident, each in a scenario of its own; or all"},
    [CAPACITY_SCALE] = {"capacity", RAMIFY_REAL, "1", 1e-3, 1e6, "multiplies the capacities"},
    [TIME_UNIT] = {"time-unit", RAMIFY_REAL, "1", 1e-6, 1e4,
                   "minutes in a unit of the network's free-flow times; 60 if they are hours"},
    {0},
};

static const ramify_type types[] = {
    [LINK] = {"link", sizeof(struct link_state), link_init, link_event, link_finish, 0},
    [DISPATCHER] = {"dispatcher", 0, dispatcher_init, never_called, NULL, RAMIFY_DECIDES},
    [IDLE] = {"idle", 0, NULL, never_called, NULL, 0},
    {0},
};

static const ramify_table tables[] = {
    [LINKS_TABLE] = {"links", "link,from,to,capacity,vehicles,busy_until"},
    {0},
};

const ramify_model roads_model = {
    .name = "roads",
    .summary = "An hour of traffic on a road network, with incidents. Time is counted in minutes.",
    .parameters = parameters,
    .types = types,
    .tables = tables,
    .setup = set_up,
    .type_of = type_of,
    .links = links,
    .ticks_per_unit = TICKS_PER_MINUTE,
};
