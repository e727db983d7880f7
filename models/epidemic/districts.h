/* Divides a graph's rectangle of nodes into equal tiles, numbered row by row. */
#ifndef MODELS_EPIDEMIC_DISTRICTS_H
#define MODELS_EPIDEMIC_DISTRICTS_H

#include "models/epidemic/graph.h"

struct districts {
    uint32_t across, down;
};

/* Up to, but not including, `right` and `bottom`. */
struct tile {
    uint32_t left, right, top, bottom;
};

/* Divides the graph into `count` tiles that are as near to square as can be, or refuses the
 * count. */
struct districts districts_plan(ramify_setup *setup, const struct graph *graph, uint32_t count);
struct tile districts_tile(struct districts districts, const struct graph *graph, uint32_t index);

#endif
