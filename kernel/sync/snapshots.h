/* What it costs to save a state, and what follows from that: how often a large state is saved, and
 * whether to wait a little instead. None of it can change the result. */
#ifndef KERNEL_SYNC_SNAPSHOTS_H
#define KERNEL_SYNC_SNAPSHOTS_H

#include "kernel/event/vtime.h"

struct rank;

/* Costs are in nanoseconds. */
struct snapshots {
    double emulated;                 /* what the model's on_save adds to each copy */
    double largest;                  /* copying the largest state, without that */
    double calm;                     /* speculative events from one rollback to the next */
    uint64_t speculative, rollbacks; /* the counters when a rollback was last seen */
    ramify_time safe;                /* as last seen */
    uint64_t executed;               /* likewise */
    uint64_t stirred_at;             /* when either last changed */
};

enum { COSTLY_SAVE_NANOSECONDS = 5000 };

static inline double snapshots_cost(const struct snapshots *snapshots)
{
    return snapshots->largest + snapshots->emulated;
}

/* So much so that a detour to avoid one pays. */
static inline bool snapshots_are_costly(const struct snapshots *snapshots)
{
    return snapshots_cost(snapshots) > COSTLY_SAVE_NANOSECONDS;
}

void snapshots_init(struct rank *rank);
/* Lets the model emulate the cost of copying one LP's state. */
void snapshots_emulate(struct rank *rank, bool restoring);
/* Counts a snapshot, and does the same. */
void snapshots_count(struct rank *rank);
/* How many events should share one snapshot. */
uint32_t snapshots_interval(struct rank *rank, size_t state_bytes);
/* Whether to put off speculating, for a small fraction of the time of a costly save. */
bool snapshots_are_worth_a_wait(struct rank *rank);

#endif
