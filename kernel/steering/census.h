/* A census gives each scenario's measures so far, and does not stop the run. Every rank sends a
 * copy of its committed aggregates to the first, which works them out as it would at the end. */
#ifndef KERNEL_STEERING_CENSUS_H
#define KERNEL_STEERING_CENSUS_H

#include "kernel/engine/feature.h"

struct census {
    struct feature *feature;
    int frame;
    /* On the first rank. The parts stay bytes until all have come, so they hold on to no set. */
    struct {
        struct buffer *items;
        size_t count, capacity;
    } parts;
    ramify_time time;
};

void census_attach(struct census *census, struct feature *feature);
/* All ranks call this on the result of the same round. */
void census_begin(struct census *census);
/* On the first rank: whether all the parts have come. */
bool census_is_complete(const struct census *census);
/* Then this puts the result where the study finds it. */
void census_finish(struct census *census);
void census_release(struct census *census);

#endif
