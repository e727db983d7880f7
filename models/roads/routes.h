/* The free-flow shortest paths that trips follow. */
#ifndef MODELS_ROADS_ROUTES_H
#define MODELS_ROADS_ROUTES_H

#include "models/roads/network.h"

/* The trips to one destination that start on a link. */
struct departure {
    double cumulative;     /* trips an hour, with those of the link's earlier departures */
    ramify_time free_flow; /* of the whole route */
    uint32_t tree;
};

/* The paths to one destination form a tree, so a vehicle need only know which tree it follows. */
struct routes {
    /* At `tree * node_count + node`, the link to take. It is NO_LINK at the destination, and at a
     * node from which no path leads there. */
    uint32_t *next;
    uint32_t tree_count;
    /* Those of a link start at `first_departure[link]`, and end where the next link's start. */
    struct departure *departures;
    size_t *first_departure;
    double *volumes; /* by link: the trips an hour that use it */
    double trips;    /* an hour, of the flows that have a route */
    double minutes;  /* the sum of those trips' free-flow times */
    struct {
        size_t count;
        double trips;
        struct flow first; /* in the file */
    } unreachable;
};

/* Needs at least one flow. Reorders the flows, and fills in their free-flow times. */
struct routes routes_find(ramify_setup *setup, const struct network *network,
                          struct demand *demand);

#endif
