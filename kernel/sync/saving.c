#include "kernel/sync/saving.h"

#include <math.h>

#include "kernel/run/kernel.h"
#include "kernel/sync/series.h"

enum {
    COPIED_PER_NANOSECOND = 16,
    LONGEST_SERIES = 64,
    WAITS_PER_SAVE = 16,
    LONG_CALM = 32 /* events */
};

void saving_init(struct rank *rank)
{
    for (int type = 0; type < rank->plan.type_count; type++)
        rank->saving.largest =
            MAX(rank->saving.largest,
                (double)rank->plan.types[type].state_bytes / COPIED_PER_NANOSECOND);
}

void saving_emulate(struct rank *rank, bool restoring)
{
    if (LIKELY(!rank->plan.model->on_save))
        return;
    struct saving *saving = &rank->saving;
    uint64_t start = rank->transport->now(rank->transport);
    rank->plan.model->on_save(rank->plan.data, restoring);
    double spent = (double)(rank->transport->now(rank->transport) - start);
    saving->emulated += (spent - saving->emulated) / 4;
}

void saving_note_snapshot(struct rank *rank)
{
    rank->counters[COUNT_SNAPSHOTS]++;
    saving_emulate(rank, false);
}

/* Events between rollbacks: the recent mean, or those since the last one if they are more. */
static double expected_calm(struct rank *rank)
{
    struct saving *saving = &rank->saving;
    double events = (double)(rank->counters[COUNT_SPECULATIVE] - saving->speculative);
    uint64_t rollbacks = rank->counters[COUNT_ROLLBACKS] - saving->rollbacks;
    if (!rollbacks)
        return MAX(events, saving->calm);
    saving->calm += (events / (double)rollbacks - saving->calm) / 4;
    saving->rollbacks += rollbacks;
    saving->speculative = rank->counters[COUNT_SPECULATIVE];
    return saving->calm;
}

/* Saving costs 1/n of a copy per event, and each rollback coasts through n/2 events. A replica
 * can take twice the risk, since its partner goes on while it coasts. */
uint32_t saving_interval(struct rank *rank, size_t state_bytes)
{
    double copy = (double)state_bytes / COPIED_PER_NANOSECOND + rank->saving.emulated;
    double best = sqrt(2 * copy * expected_calm(rank) / rank->throttle.event_nanoseconds);
    return (uint32_t)MIN((rank->throttle.has_partner ? 2 * best : best) + 0.5, LONGEST_SERIES);
}

/* Idle neighbours raise the safe time within a few messages, and while they do, the wait goes on.
 * It may spare a save, and it lets them hear what has been committed before the next long event.
 * After a long calm only the first matters. */
bool saving_is_worth_waiting(struct rank *rank)
{
    struct saving *saving = &rank->saving;
    if (LIKELY(!saving_is_dear(saving)))
        return false;
    if (saving->safe != rank->bounds.safe.time ||
        saving->executed != rank->counters[COUNT_EXECUTED]) {
        saving->safe = rank->bounds.safe.time;
        saving->executed = rank->counters[COUNT_EXECUTED];
        saving->stirred_at = rank->timing.now;
    }
    if ((double)(rank->timing.now - saving->stirred_at) >= saving_cost(saving) / WAITS_PER_SAVE)
        return false;
    const struct event *next = pending_peek(&rank->pending, TIME_NEVER);
    if (!next)
        return false;
    const struct physical_lp *lp = directory_find(&rank->directory, next->to);
    return lp->detour & LP_LARGE && (expected_calm(rank) < LONG_CALM || !series_has_room(rank, lp));
}
