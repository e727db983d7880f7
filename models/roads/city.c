/* A small city: a square grid of two-way streets, with a faster avenue through the middle in each
 * direction. Every crossing is a zone, and the nearer it is to the centre, the more trips it draws.
 */
#include <stdlib.h>

#include "models/roads/network.h"

enum {
    SIDE = 5,
    MIDDLE = SIDE / 2,
    CROSSINGS = SIDE * SIDE,
    LINKS = 4 * SIDE * (SIDE - 1),
    STREET_CAPACITY = 400, /* vehicles an hour */
    AVENUE_CAPACITY = 900,
    STREET_SECONDS = 120, /* for one block */
    AVENUE_SECONDS = 75,
    /* An hour, from each crossing to the centre. This fills the avenues but for a small margin. */
    TRIPS_TO_CENTRE = 30
};

static void add_street(struct network *network, struct scales scales, uint32_t a, uint32_t b,
                       bool avenue)
{
    double capacity = (avenue ? AVENUE_CAPACITY : STREET_CAPACITY) * scales.capacity;
    double minutes = (avenue ? AVENUE_SECONDS : STREET_SECONDS) / 60.0 * scales.time;
    ramify_time free_flow = (ramify_time)(minutes * TICKS_PER_MINUTE + 0.5);
    network->links[network->link_count++] = (struct link){a, b, capacity, free_flow};
    network->links[network->link_count++] = (struct link){b, a, capacity, free_flow};
}

struct network city_network(ramify_setup *setup, struct scales scales)
{
    struct network network = {.node_count = CROSSINGS, .zones = CROSSINGS};
    network.links = ramify_setup_array(setup, NULL, LINKS, sizeof *network.links);
    network.node_numbers = ramify_setup_array(setup, NULL, CROSSINGS, sizeof(int64_t));
    for (uint32_t node = 0; node < CROSSINGS; node++) {
        uint32_t row = node / SIDE, column = node % SIDE;
        network.node_numbers[node] = node + 1;
        if (column + 1 < SIDE)
            add_street(&network, scales, node, node + 1, row == MIDDLE);
        if (row + 1 < SIDE)
            add_street(&network, scales, node, node + SIDE, column == MIDDLE);
    }
    return network;
}

struct demand city_demand(ramify_setup *setup)
{
    struct demand demand = {0};
    demand.flows = ramify_setup_array(setup, NULL, CROSSINGS * CROSSINGS, sizeof *demand.flows);
    for (int to = 0; to < CROSSINGS; to++) {
        int blocks_from_centre = abs(to / SIDE - MIDDLE) + abs(to % SIDE - MIDDLE);
        for (int from = 0; from < CROSSINGS; from++)
            if (from != to)
                demand.flows[demand.count++] =
                    (struct flow){.origin = from,
                                  .destination = to,
                                  .trips = TRIPS_TO_CENTRE / (1.0 + blocks_from_centre)};
    }
    return demand;
}
