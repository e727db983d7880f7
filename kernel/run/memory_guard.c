#include "kernel/run/memory_guard.h"

#include "kernel/run/kernel.h"

/* For the pressure to be known, speculation to be undone, and the anti-messages to arrive. */
enum { EPOCHS_TO_RELIEF = 2 + 2 * EPOCHS_TO_ARRIVE };

static size_t pending_bytes(const struct rank *rank)
{
    return (rank->pending.count + rank->engine.held.count) * sizeof(struct event);
}

size_t memory_in_use(const struct rank *rank)
{
    return pending_bytes(rank) + rank->pool.used + history_bytes(&rank->history) +
           directory_bytes(&rank->directory) + rank->links.stored.count * sizeof(struct link) +
           rank->spool.recent.size + rank->memory.extra;
}

bool memory_guard_check(struct rank *rank)
{
    struct memory_guard *guard = &rank->memory;
    size_t used = memory_in_use(rank);
    guard->peak = MAX(guard->peak, used + rank->pool.peak - rank->pool.used);
    rank->pool.peak = rank->pool.used;
    if (LIKELY(used <= guard->threshold)) {
        guard->verdict_at = 0;
        return true;
    }
    if (!guard->verdict_at) {
        guard->verdict_at = rank->rounds.epoch + EPOCHS_TO_RELIEF;
        guard->used_before = used;
    }
    rank->rounds.hurry = true;
    /* Running events may be just what frees the memory, but it may also double them. */
    return used <= guard->cap || (guard->pressure && used <= guard->used_before);
}

void memory_guard_contribute(struct rank *rank, struct round *mine)
{
    if (rank->phase == PHASE_RUN && memory_in_use(rank) > rank->memory.threshold)
        mine->flags |= ROUND_PRESSURE;
    if (rank->memory.pressure && history_bytes(&rank->history) &&
        rank->bounds.gvt.time < bounds_limit(rank))
        mine->flags |= ROUND_SPECULATING;
}

void memory_guard_fail(struct rank *rank)
{
    rank_abort(rank, STATUS_FAILED,
               "out of memory near time %s: rank %d needs %s, over its limit of %s, "
               "with %zu pending events (%s) and %s of payloads, heaps and clones; "
               "raise --memory, use more ranks, or see whether the model sends more events than "
               "it handles",
               plan_time_text(&rank->plan, MAX(rank->bounds.reached - 1, 0)).text,
               rank->transport->rank, memory_size_text(memory_in_use(rank)).text,
               memory_size_text(rank->memory.cap).text, rank->pending.count,
               memory_size_text(pending_bytes(rank)).text, memory_size_text(rank->pool.used).text);
}

void memory_guard_conclude(struct rank *rank, const struct round *all)
{
    struct memory_guard *guard = &rank->memory;
    bool pressure = all->flags & ROUND_PRESSURE;
    /* A group of ranks may be about to rely on how far this one has speculated. */
    if (pressure && !guard->pressure && !rank->options.patim)
        history_roll_back_all(rank, rank->bounds.safe);
    guard->pressure = pressure;
    if (!guard->verdict_at || rank->rounds.epoch < guard->verdict_at)
        return;
    engine_gather(rank);
    pending_annihilate(&rank->pending, &rank->pool);
    size_t used = memory_in_use(rank);
    guard->verdict_at = 0;
    if (all->flags & ROUND_SPECULATING)
        return;
    if (used <= guard->cap)
        guard->threshold = used + (guard->cap - used) / 2;
    else if (used >= guard->used_before)
        memory_guard_fail(rank);
}
