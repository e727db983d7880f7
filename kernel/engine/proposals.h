/* Stops, failures and drops that this rank's handlers have made, and that no rank knows of yet.
 *
 * Invariant: a stop falls on the same tick everywhere. Why: until it is published it holds back its
 * rank's floor, and nothing is safe beyond GVT plus the notice, so no rank has committed anything
 * from that tick on. A lone rank has no such cap, but runs no safe event past a proposal, and never
 * speculates beyond its first tick. Other ranks may well have run past a failure. That is harmless,
 * since a failed scenario has no digest, and its output is cut at the failure's place. */
#ifndef KERNEL_ENGINE_PROPOSALS_H
#define KERNEL_ENGINE_PROPOSALS_H

#include "kernel/base/buffer.h"
#include "kernel/output/totals.h"

struct proposals {
    struct proposal {
        struct effect *effect;
        uint64_t serial; /* 0 if its event cannot be undone */
    } * items;
    size_t count, capacity;
    uint64_t serial;
};

/* `journal` is that of a speculative event, or NULL. */
void proposals_add(struct proposals *proposals, const struct effect *effect,
                   struct buffer *journal);
void proposals_retract(struct proposals *proposals, uint64_t serial);
/* Removes those that cannot be undone, or are before `committed`, and returns them. */
struct effect_list proposals_take(struct proposals *proposals, struct vtime committed);
struct vtime proposals_floor(const struct proposals *proposals);

#endif
