/* Bringing a run to a consistent cut, for a checkpoint or for a batch that is set aside.
 *
 * Invariant: at the cut, every event that a state has run is committed, and so is its cause; every
 * event that those have sent and that has not run is pending.
 *
 * Why: ranks stop running events, and wait until nothing is in flight, so each knows every bound
 * that another may have relied on. Then each undoes what it has not committed, and they wait for
 * the anti-messages. Ranks may be far apart in time at that point. Replicas cannot be, since one
 * relies on what the other has run, so they first go on to a common time. */
#ifndef KERNEL_CHECKPOINT_CUTTING_H
#define KERNEL_CHECKPOINT_CUTTING_H

#include "kernel/engine/engine.h"

struct cutting {
    struct engine *engine;
    enum { NOT_CUTTING, FREEZING, UNDOING, ALIGNING } stage;
    ramify_time gvt, reached; /* of the latest cut, be it made or loaded */
};

/* All ranks call these on the result of the same round. */
void cutting_begin(struct cutting *cutting);
/* Returns whether the run stands at a cut: one that was begun, or because no event is left before
 * the limit. */
bool cutting_advance(struct cutting *cutting, const struct round *all);
/* Freezes the run at that cut, commits everything, and sets `gvt` and `reached`. */
void cutting_seal(struct cutting *cutting, const struct round *all);
/* Lets the run go on. */
void cutting_end(struct cutting *cutting);

#endif
