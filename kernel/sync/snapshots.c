#include "kernel/sync/snapshots.h"

#include <math.h>

#include "kernel/run/kernel.h"
#include "kernel/sync/series.h"

enum {
    COPIED_PER_NANOSECOND = 16,
    LONGEST_SERIES = 64,
    WAITS_PER_SAVE = 16,
    LONG_CALM = 32 /* events */
};

void snapshots_init(struct rank *rank)
{
    for (int type = 0; type < rank->plan.type_count; type++)
        rank->snapshots.largest =
            MAX(rank->snapshots.largest,
                (double)rank->plan.types[type].state_bytes / COPIED_PER_NANOSECOND);
}

void snapshots_emulate(struct rank *rank, bool restoring)
{
    if (LIKELY(!rank->plan.model->on_save))
        return;
    struct snapshots *snapshots = &rank->snapshots;
    uint64_t start = rank->transport->now(rank->transport);
    rank->plan.model->on_save(rank->plan.data, restoring);
    double spent = (double)(rank->transport->now(rank->transport) - start);
    snapshots->emulated += (spent - snapshots->emulated) / 4;
}

void snapshots_count(struct rank *rank)
{
    rank->counters[COUNT_SNAPSHOTS]++;
    snapshots_emulate(rank, false);
}

/* Events between rollbacks: the recent mean, or those since the last one if they are more. */
static double expected_calm(struct rank *rank)
{
    struct snapshots *snapshots = &rank->snapshots;
    double events = (double)(rank->counters[COUNT_SPECULATIVE] - snapshots->speculative);
    uint64_t rollbacks = rank->counters[COUNT_ROLLBACKS] - snapshots->rollbacks;
    if (!rollbacks)
        return MAX(events, snapshots->calm);
    snapshots->calm += (events / (double)rollbacks - snapshots->calm) / 4;
    snapshots->rollbacks += rollbacks;
    snapshots->speculative = rank->counters[COUNT_SPECULATIVE];
    return snapshots->calm;
}

/* Saving costs 1/n of a copy per event, and each rollback coasts through n/2 events. A replica
 * can take twice the risk, since its partner goes on while it coasts. */
uint32_t snapshots_interval(struct rank *rank, size_t state_bytes)
{
    double copy = (double)state_bytes / COPIED_PER_NANOSECOND + rank->snapshots.emulated;
    double best = sqrt(2 * copy * expected_calm(rank) / rank->throttle.event_nanoseconds);
    return (uint32_t)MIN((rank->throttle.has_partner ? 2 * best : best) + 0.5, LONGEST_SERIES);
}

/* Idle neighbours raise the safe time within a few messages, and while they do, the wait goes on.
 * It may spare a save, and it lets them hear what has been committed before the next long event.
 * After a long calm only the first matters. */
bool snapshots_are_worth_a_wait(struct rank *rank)
{
    struct snapshots *snapshots = &rank->snapshots;
    if (LIKELY(!snapshots_are_costly(snapshots)))
        return false;
    if (snapshots->safe != rank->bounds.safe.time ||
        snapshots->executed != rank->counters[COUNT_EXECUTED]) {
        snapshots->safe = rank->bounds.safe.time;
        snapshots->executed = rank->counters[COUNT_EXECUTED];
        snapshots->stirred_at = rank->timing.now;
    }
    if ((double)(rank->timing.now - snapshots->stirred_at) >=
        snapshots_cost(snapshots) / WAITS_PER_SAVE)
        return false;
    const struct event *next = pending_peek(&rank->pending, TIME_NEVER);
    if (!next)
        return false;
    const struct physical_lp *lp = directory_find(&rank->directory, next->to);
    return lp->detour & LP_LARGE && (expected_calm(rank) < LONG_CALM || !series_has_room(rank, lp));
}
