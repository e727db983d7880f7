#include "models/roads/report.h"

/* A mean trip outside these minutes suggests that the file's times have another unit. */
#define SHORTEST_LIKELY_TRIP 1.0
#define LONGEST_LIKELY_TRIP 45.0
/* Shortest paths overload some links of any real network. But if the mean vehicle meets a link with
 * this many times its capacity in trips, the two are hardly both hourly. */
#define HIGHEST_LIKELY_LOAD 10.0

#define NO_ROUTE "%s:%ld: no route leads from %lld to %lld"
#define ROUTE_REMEDY "check the links' directions and capacities, and <FIRST THRU NODE>"

static void report_unreachable(ramify_setup *setup, const struct roads *roads)
{
    const struct routes *routes = &roads->routes;
    const struct flow *first = &routes->unreachable.first;
    const char *path = ramify_setup_text(setup, TRIPS_FILE);
    long long from = roads->network.node_numbers[first->origin];
    long long to = roads->network.node_numbers[first->destination];
    if (routes->trips == 0)
        ramify_refuse(setup, NO_ROUTE ", nor for any other trip; " ROUTE_REMEDY, path, first->line,
                      from, to);
    ramify_setup_warn(
        setup,
        NO_ROUTE ", so such trips are left out (%.10g an hour in all, from %zu of the "
                 "entries); " ROUTE_REMEDY,
        path, first->line, from, to, routes->unreachable.trips, routes->unreachable.count);
}

/* The ratio of volume to capacity, as a mean over every vehicle on every link. */
static double mean_load(const struct roads *roads)
{
    double sum = 0, vehicles = 0;
    for (uint32_t link = 0; link < roads->network.link_count; link++) {
        double volume = roads->routes.volumes[link];
        if (volume > 0)
            sum += volume * volume / roads->network.links[link].capacity;
        vehicles += volume;
    }
    return sum / vehicles;
}

void report_input(ramify_setup *setup, const struct roads *roads, const struct demand *demand)
{
    if (roads->routes.unreachable.count)
        report_unreachable(setup, roads);
    double trip = roads->routes.minutes / roads->routes.trips, load = mean_load(roads);
    ramify_setup_note(setup,
                      "%u links; at --demand 1, %.10g trips an hour, of %.3g minutes in free flow",
                      roads->network.link_count, roads->routes.trips, trip);
    if (demand->intrazonal > 0)
        ramify_setup_note(setup, "%.10g more trips an hour stay in their zone, and use no link",
                          demand->intrazonal);
    const char *path = ramify_setup_text(setup, NETWORK_FILE);
    if (path && !ramify_setup_given(setup, TIME_UNIT) &&
        (trip < SHORTEST_LIKELY_TRIP || trip > LONGEST_LIKELY_TRIP))
        ramify_setup_warn(
            setup,
            "%s: the mean trip takes %.3g minutes in free flow; give --time-unit 60 if "
            "the file's times are hours, 0.0166667 if seconds, or 1 if minutes",
            path, trip);
    if (path && !ramify_setup_given(setup, CAPACITY_SCALE) && load > HIGHEST_LIKELY_LOAD)
        ramify_setup_warn(
            setup,
            "%s: at --demand 1, vehicles meet links that get %.3g times their capacity "
            "on average; if capacities and trips are not both hourly, scale them with "
            "--capacity and --demand",
            path, load);
}
