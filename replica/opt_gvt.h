/* The OPT replicas' own GVT, which lets them commit however far CON is behind.
 *
 * Invariant: in a valid round, everything that OPT replicas have been given before this GVT is
 * right and complete, and stays as it is.
 *
 * Why: among themselves they are a Time Warp, and each contributes the earliest time that it can
 * still send for. Before the least of those, what CON sends or proves only repeats what OPT has
 * sent. There are three exceptions:
 * - A catch-up rolls back without a straggler, so its anti-messages could fall below a bound that
 *   was contributed. It waits until the rank has committed up to that floor, or the round ends.
 * - What OPT skips in a catch-up is sent by CON alone. OPT contributes 0 until that has arrived.
 * - Replicas may differ over publications, and over events in a scenario that has ended. So this
 *   GVT stays at 0 in a spatial model, and never passes the first ending. */
#ifndef REPLICA_OPT_GVT_H
#define REPLICA_OPT_GVT_H

#include "kernel/engine/engine.h"

struct opt_gvt {
    int field;
    struct vtime told;     /* the floor that the round under way has from this rank */
    uint64_t silent_until; /* the epoch until which it holds the bound back, after a catch-up */
};

/* This rank's contribution. With `catching_up`, it promises no more than it has committed. */
struct vtime opt_gvt_contribute(struct opt_gvt *opt_gvt, const struct engine *engine,
                                bool catching_up);
/* Grants the round's result to an OPT replica. */
void opt_gvt_conclude(struct opt_gvt *opt_gvt, struct engine *engine, const struct round *all);
/* For the first two exceptions. */
bool opt_gvt_may_retreat(const struct opt_gvt *opt_gvt, const struct engine *engine);
void opt_gvt_note_skip(struct opt_gvt *opt_gvt, const struct engine *engine);

#endif
