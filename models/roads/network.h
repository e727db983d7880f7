/* A road network and the demand on it, as set-up reads or makes them. */
#ifndef MODELS_ROADS_NETWORK_H
#define MODELS_ROADS_NETWORK_H

#include <ramify.h>

#define TICKS_PER_MINUTE INT64_C(1000000000)
#define TICKS_PER_HOUR (60.0 * TICKS_PER_MINUTE)
#define NO_NODE UINT32_MAX
#define NO_LINK UINT32_MAX

/* Nodes are known by their place in `node_numbers`, and links by their row, both from 0. */
struct link {
    uint32_t from, to;
    double capacity; /* vehicles an hour; 0 closes the link */
    ramify_time free_flow;
};

struct network {
    struct link *links;
    uint32_t link_count, node_count;
    int64_t *node_numbers; /* as the file gives them, in rising order */
    uint32_t first_thru;   /* a route may start or end at an earlier node, but not pass it */
    int64_t zones;         /* as declared, or -1 */
};

struct flow {
    uint32_t origin, destination; /* different nodes */
    double trips;                 /* an hour, above 0 */
    long line;                    /* in the trips file */
    ramify_time free_flow;        /* once routes are found */
};

struct demand {
    struct flow *flows;
    size_t count;
    double intrazonal; /* trips that end where they start, and so use no link */
};

/* What a network file's columns are multiplied by, to give vehicles an hour and minutes. */
struct scales {
    double capacity, time;
};

/* These read TNTP files, or refuse them. */
struct network network_read(ramify_setup *setup, const char *path, struct scales scales);
struct demand demand_read(ramify_setup *setup, const char *path, const struct network *network);

/* The small city that runs when no files are given. */
struct network city_network(ramify_setup *setup, struct scales scales);
struct demand city_demand(ramify_setup *setup);

/* The node with this number, or NO_NODE. */
uint32_t network_find_node(const struct network *network, int64_t number);

/* The links at node n are `links[first[n]]` up to, but not including, `links[first[n + 1]]`. */
struct adjacency {
    uint32_t *first, *links;
};

enum direction { ENTERING, LEAVING };

/* Lists the links that enter or leave each node, closed ones included, in the order of their rows.
 */
struct adjacency network_adjacency(ramify_setup *setup, const struct network *network,
                                   enum direction direction);
void adjacency_free(ramify_setup *setup, struct adjacency *adjacency);

#endif
