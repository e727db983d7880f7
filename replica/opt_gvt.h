/* The OPT replicas' own bound, which lets them commit however far CON is behind.
 *
 * Invariant: in a valid round, everything that OPT replicas have been given before `opt_gvt` is
 * right and complete, and stays as it is.
 *
 * Why: among themselves they are a Time Warp, and each contributes the earliest moment that it can
 * still send for. Before the least of those, what CON sends or proves only repeats what OPT has
 * sent. There are three exceptions, and in each a replica holds the bound back:
 * - A catch-up undoes speculation for no straggler, so it waits until the rank has no promise out
 *   that rests on speculation.
 * - What OPT skips in a catch-up is sent by CON alone, and has to arrive first.
 * - Replicas may differ over publications, and over events in a scenario that has ended. */
#ifndef REPLICA_OPT_GVT_H
#define REPLICA_OPT_GVT_H

#include "kernel/run/kernel.h"

struct opt_gvt {
    struct vtime told;     /* the floor that the round under way has from this rank */
    uint64_t silent_until; /* an epoch */
};

/* With `catching_up`, the rank promises no more than it has committed. */
void opt_gvt_contribute(struct opt_gvt *opt_gvt, const struct rank *rank, bool catching_up,
                        struct round *mine);
void opt_gvt_conclude(struct opt_gvt *opt_gvt);
bool opt_gvt_may_retreat(const struct opt_gvt *opt_gvt, const struct rank *rank);
void opt_gvt_note_skip(struct opt_gvt *opt_gvt, const struct rank *rank);

#endif
