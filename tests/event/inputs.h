/* Inputs for a pending set, in the hold model: take the first event, and add some later ones. */
#ifndef TESTS_EVENT_INPUTS_H
#define TESTS_EVENT_INPUTS_H

#include <stdbool.h>

#include "kernel/event/event.h"

enum input { HOLD, ONE_TICK, TWO_CLUSTERS, HEAVY_TAIL, BREATHING, INPUTS };

extern const char *const INPUT_NAMES[INPUTS];

struct feed {
    enum input input;
    size_t population; /* the usual one; BREATHING swings between a thousandth of it and all */
    ramify_stream random;
    uint32_t serial;
    bool growing;
};

struct feed feed_create(enum input input, size_t population);
/* How many events to add after taking one from a set that now holds `count`. */
int feed_count(struct feed *feed, size_t count);
/* An event sent at `now`. No two are equal in the order. */
struct event feed_event(struct feed *feed, ramify_time now);

#endif
