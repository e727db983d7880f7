#include "kernel/engine/memory_guard.h"

#include "kernel/engine/rollback.h"

/* Two epochs for the pressure to be known, and then the time for anti-messages to arrive, and for
 * those that they cause. */
enum { EPOCHS_TO_RELIEF = 2 + 2 * EPOCHS_TO_ARRIVE };

bool memory_guard_check(struct engine *engine)
{
    struct memory_guard *guard = &engine->memory;
    size_t used = engine_memory(engine);
    guard->peak = MAX(guard->peak, used + engine->pool->peak - engine->pool->used);
    engine->pool->peak = engine->pool->used;
    if (LIKELY(used <= guard->threshold)) {
        guard->verdict_at = 0;
        return true;
    }
    if (!guard->verdict_at) {
        guard->verdict_at = engine->time->rounds.epoch + EPOCHS_TO_RELIEF;
        guard->used_before = used;
    }
    time_request_round(engine->time);
    /* Running events may be just what frees the memory, but it may also double them. */
    return used <= guard->cap || (guard->pressure && used <= guard->used_before);
}

void memory_guard_contribute(const struct engine *engine, struct round *mine)
{
    if (engine->time->phase == PHASE_RUN && engine_memory(engine) > engine->memory.threshold)
        mine->flags |= engine->memory.pressure_flag;
    if (engine->memory.pressure && history_bytes(&engine->history) &&
        engine->time->gvt.time < engine->time->limit)
        mine->flags |= engine->memory.draining_flag;
}

void memory_guard_fail(struct engine *engine)
{
    const struct assignment *assignment = engine->assignment;
    if (assignment->order.may_widen ||
        (split_is_wanted(&assignment->verdict.split) && engine_can_start_again(engine))) {
        engine->assignment->requests.lacks_memory = true;
        return;
    }
    console_abort(
        engine->console, STATUS_FAILED,
        "out of memory near time %s: rank %d needs %s, over its limit of %s, "
        "with %zu pending events (%s), %s of measures and %s of payloads, heaps and clones; "
        "raise --memory, use more ranks, or see whether the model sends more events than "
        "it handles",
        model_time_text(engine->model, MAX(engine->time->reached - 1, 0)).text,
        engine->wire->transport->rank, memory_size_text(engine_memory(engine)).text,
        memory_size_text(engine->memory.cap).text, engine->pending.count,
        memory_size_text((engine->pending.count + engine->held.count) * sizeof(struct event)).text,
        memory_size_text(metrics_bytes(&engine->output->totals.metrics)).text,
        memory_size_text(engine->pool->used).text);
}

void memory_guard_conclude(struct engine *engine, const struct round *all)
{
    struct memory_guard *guard = &engine->memory;
    bool pressure = all->flags & engine->memory.pressure_flag;

    if (pressure && !guard->pressure && !guard->keeps_speculation)
        rollback_all(engine, engine->time->safe);
    guard->pressure = pressure;
    if (!guard->verdict_at || engine->time->rounds.epoch < guard->verdict_at)
        return;
    engine_tidy(engine);
    size_t used = engine_memory(engine);
    guard->verdict_at = 0;
    /* A frozen run may be on its way to a cut, to go on as two smaller ones. */
    if (all->flags & engine->memory.draining_flag || engine->time->frozen)
        return;
    if (used <= guard->cap)
        guard->threshold = used + (guard->cap - used) / 2;
    else if (used >= guard->used_before)
        memory_guard_fail(engine);
}
