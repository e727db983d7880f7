#include "kernel/engine/emit.h"

#include <string.h>

#include "kernel/engine/route.h"
#include "kernel/lp/timers.h"
#include "kernel/model/sets.h"

/* An effect belongs to whole scenarios. Which of their copies share one run of a handler depends on
 * the timing, so nothing may depend on that. */
static set_id scenarios_of(const ramify_lp *handler, const struct effect *effect)
{
    if (effect_is_line(effect))
        return set_of_first_copy(handler->model, handler->set);
    return set_of_any_copy(handler->model,
                           effect->kind == EFFECT_QUESTION ? effect->set : handler->set);
}

static void emit_effects(struct engine *engine)
{
    ramify_lp *handler = &engine->handler;
    for (size_t at = 0; at < handler->effects.size;) {
        struct effect *effect = (void *)(handler->effects.data + at);
        size_t size = effect_size(effect);
        at += size;
        if ((effect->set = scenarios_of(handler, effect)) == SET_NONE)
            continue;
        if (effect_ends(effect)) {
            proposals_add(&engine->proposals, effect, engine_journal(engine));
            if (effect->kind != EFFECT_STOP)
                directory_find(&engine->directory, effect->place.lp)->detour |= LP_HAS_FAILED;
            engine->interrupted = true;
        } else if (handler->speculative) {
            memcpy(journal_add(&engine->history.log, DID_EFFECT, size), effect, size);
        } else {
            output_commit(engine->output, effect);
        }
    }
    handler->effects.size = 0;
    handler->outputs = 0;
}

static void emit_samples(struct engine *engine)
{
    ramify_lp *handler = &engine->handler;
    struct metrics *metrics = &engine->output->totals.metrics;
    for (size_t at = 0; at < handler->samples.size; at += sizeof(struct sample)) {
        struct sample *sample = (void *)(handler->samples.data + at);
        if (handler->role == ROLE_EVENT) {
            struct sample *kept = handler->speculative
                                      ? journal_add(&engine->history.log, DID_SAMPLE, sizeof *kept)
                                      : sample_queue_push(&metrics->waiting);
            *kept = *sample;
            kept->set = handler->set;
        } else {
            sample->set = handler->role == ROLE_INIT ? handler->set
                                                     : set_subtract(engine->model, handler->set,
                                                                    engine->failed_before_finish);
            metrics_add_now(metrics, engine->model, sample);
        }
    }
    handler->samples.size = 0;
}

HOT void send(struct engine *engine, struct event *event)
{
    if (UNLIKELY(event->form & FORM_PUBLISHED)) {
        engine->hooks.publications.fan_out(engine->hooks.publications.owner, event);
    } else {
        route_send(engine, event, engine->handler.speculative);
        route_audit(engine, event);
    }
}

void engine_send(struct engine *engine, struct event *event)
{
    send(engine, event);
}

void engine_take_sends(struct engine *engine, struct event_list *sends)
{
    ramify_lp *handler = &engine->handler;
    if (UNLIKELY(sends->count + handler->head.sends > sends->capacity))
        sends->items = memory_grow(sends->items, &sends->capacity,
                                   sends->count + handler->head.sends, sizeof *sends->items);
    for (uint32_t i = 0; i < handler->head.sends; i++) {
        sends->items[sends->count] = *outbox_at(handler, i);
        sends->items[sends->count++].set = handler->set;
    }
    handler->head.sends = 0;
}

/* A rank's first timer ends the step, since only the next one runs the loop that looks at alarms.
 */
static void note_timers(struct engine *engine)
{
    timers_end_handler(&engine->handler);
    engine->alarms.stale = true;
    engine->interrupted |= !engine->alarms.agenda;
}

void engine_emit(struct engine *engine)
{
    ramify_lp *handler = &engine->handler;
    for (uint32_t i = 0; i < handler->head.sends; i++) {
        struct event *event = outbox_at(handler, i);
        event->set = handler->set;
        send(engine, event);
    }
    handler->head.sends = 0;
    /* The fast path does not call the audit hook. */
    handler->unusual = engine->hooks.routing.audit != NULL;
    if (handler->effects.size)
        emit_effects(engine);
    if (handler->samples.size)
        emit_samples(engine);
    if (handler->timers.changed)
        note_timers(engine);
}
