/* A large state is saved only now and then, in a base entry of the history. The entries that follow
 * it are restored by coasting forward from there.
 *
 * Invariant: a base stays in the log until the last of its followers is committed, and an LP whose
 * base has gone starts a new series. */
#ifndef KERNEL_SYNC_SERIES_H
#define KERNEL_SYNC_SERIES_H

#include "kernel/sync/history.h"

/* What a base or a follower holds before its snapshot. */
struct series {
    struct vtime latest; /* in a base: its last follower */
    uint64_t opened;     /* and the rank's count of speculative events when it was made */
    uint32_t to_base, length;
};

static inline struct series *series_of(struct entry *entry)
{
    return (void *)entry->data;
}

/* Whether the LP's next entry can do without a snapshot. */
bool series_has_room(struct rank *rank, const struct physical_lp *lp);
/* Starts an entry, with a snapshot if the series has no room. */
void series_open_entry(struct rank *rank, struct physical_lp *lp, const struct event *event);
/* After a follower has been undone: brings the state up to the LP's newest entry. */
void series_coast(struct rank *rank, const struct physical_lp *lp);
/* Whether a committed base can still spare its LP a costly save. */
bool series_is_worth_keeping(const struct rank *rank, struct entry *base);

#endif
