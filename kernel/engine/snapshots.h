/* What it costs to save a state, and what follows from that: how often a large state is saved, and
 * whether to wait a little instead. None of it can change the result. */
#ifndef KERNEL_ENGINE_SNAPSHOTS_H
#define KERNEL_ENGINE_SNAPSHOTS_H

#include "kernel/engine/throttle.h"
#include "kernel/transport/transport.h"

struct snapshots {
    const struct model *model;
    struct transport *transport;
    struct counts *counts;
    double emulated;                 /* nanoseconds that the model's on_save adds to each copy */
    double largest;                  /* nanoseconds to copy the largest state, without that */
    double between_rollbacks;        /* speculative events; a moving average */
    uint64_t speculative, rollbacks; /* the counts when a rollback was last seen */
    ramify_time safe;                /* as last seen */
    uint64_t executed;               /* likewise */
    uint64_t changed_at;             /* the wall clock when either of those last changed */
};

enum {
    COPIED_PER_NANOSECOND = 16,    /* bytes, by memcpy() from the cache */
    COSTLY_SAVE_NANOSECONDS = 5000 /* a few network latencies */
};

static inline double snapshots_cost(const struct snapshots *snapshots)
{
    return snapshots->largest + snapshots->emulated;
}

/* Whether a save takes so long that extra bookkeeping or a short wait to avoid one pays. */
static inline bool snapshots_are_costly(const struct snapshots *snapshots)
{
    return snapshots_cost(snapshots) > COSTLY_SAVE_NANOSECONDS;
}

/* Lets the model emulate the cost of copying one LP's state. */
void snapshots_emulate(struct snapshots *snapshots, bool restoring);
/* Counts a snapshot, and does the same. */
void snapshots_count(struct snapshots *snapshots);
/* The speculative events to expect before the next rollback. */
double snapshots_expected_run(struct snapshots *snapshots);
/* The snapshot interval: how many events should share one snapshot. */
uint32_t snapshots_interval(struct snapshots *snapshots, const struct throttle *throttle,
                            size_t state_bytes);
/* Whether the rank has been idle for only a small fraction of the time that a save takes. */
bool snapshots_may_wait(struct snapshots *snapshots, ramify_time safe, uint64_t now);

#endif
