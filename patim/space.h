/* LPs in space: who may hear a publication.
 *
 * The receiver decides whether it hears a publication, from its own trajectory. The sender only has
 * to reach every LP that might. It knows each LP by an anchor: a box that held the LP's regions at
 * a time up to which the LP is committed. No trajectory, true or speculative, can leave that box
 * faster than the top speed, so an old anchor is never wrong, only vague. */
#ifndef PATIM_SPACE_H
#define PATIM_SPACE_H

#include "kernel/engine/feature.h"
#include "patim/index.h"

struct spatial {
    struct feature feature;
    int frame, note;
    struct anchor *anchors; /* by LP */
    struct spatial_index index;
    enum { UNANCHORED, ANCHORING, ANCHORED } stage;
    struct event_list postponed; /* what init handlers published before all were anchored */
    double typical_size;         /* of an LP's regions */
    ramify_time refresh_period;
    /* When this rank last told others where its LPs are: model time, clock and events run. */
    ramify_time refreshed;
    uint64_t refreshed_at, refreshed_after;
};

static inline struct spatial *spatial_of(const struct engine *engine)
{
    return engine->hooks.publications.owner;
}

struct anchored_lp {
    uint64_t id;
    struct anchor anchor;
};

/* The time of this rank's anchors, if they were taken now. */
ramify_time space_time(const struct engine *engine);
/* Appends an anchored_lp for each of this rank's LPs that has a position. */
void space_write_anchors(struct engine *engine, struct buffer *buffer);
/* Keeps those that are newer than what this rank knew. */
void space_read_anchors(struct spatial *spatial, struct reader reader);

#endif
