/* Periodic state saving. A large state is saved only in the base entry of each snapshot interval.
 * The followers, the interval's other entries, are restored by coasting forward from there.
 *
 * Invariant: a base stays in the log until the last of its followers is committed, and an LP whose
 * base has gone starts a new interval. */
#ifndef KERNEL_ENGINE_INTERVAL_H
#define KERNEL_ENGINE_INTERVAL_H

#include "kernel/engine/engine.h"

/* What a base or a follower holds before its snapshot. */
struct interval {
    struct vtime latest; /* in a base: its last follower */
    uint64_t opened;     /* in a base: the count of speculative events when it was made */
    uint32_t to_base;    /* bytes back to the base */
    uint32_t length;     /* entries so far */
};

static inline struct interval *interval_of(struct entry *entry)
{
    return (void *)entry->data;
}

/* Copies the entry's snapshot, if it has one, back into its LP. */
void entry_restore(struct entry *entry);
/* Whether the LP's next entry can do without a snapshot. */
bool interval_has_room(struct engine *engine, const struct physical_lp *lp);
/* Starts an entry, with a snapshot if the interval has no room. */
void interval_open_entry(struct engine *engine, struct physical_lp *lp, const struct event *event);
/* After a follower has been undone: brings the state up to the LP's newest entry. */
void interval_coast(struct engine *engine, const struct physical_lp *lp);
/* Whether a committed base can still spare its LP a costly save. */
bool interval_is_worth_keeping(const struct engine *engine, struct entry *base);

#endif
