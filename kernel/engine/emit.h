/* Passing on what a handler has done, once it has returned. */
#ifndef KERNEL_ENGINE_EMIT_H
#define KERNEL_ENGINE_EMIT_H

#include "kernel/engine/engine.h"

/* Routes its sends and takes in its effects, as belonging to the handler's set of scenarios. */
void engine_emit(struct engine *engine);
/* Before that, moves its sends to the end of a list instead. The caller passes each to
 * engine_send(), or releases it, before the family hook returns. */
void engine_take_sends(struct engine *engine, struct event_list *sends);
void engine_send(struct engine *engine, struct event *event);

/* Counts an event that the family hooks have run, in the handler's set of scenarios. */
HOT void engine_count_event(struct engine *engine)
{
    const ramify_lp *handler = &engine->handler;
    totals_tally(&engine->output->totals, handler->set)->events++;
    engine->counts.executed++;
    engine->counts.speculative += handler->speculative;
    if (handler->speculative)
        journal_word(&engine->history.log, DID_COUNT, handler->set);
}

/* For the `run_alone` hook: takes the first pending event, and runs it on this virtual LP with
 * these parameters. If the handler fails, the call does not return, and the loop passes on its
 * effects. */
HOT void engine_run_first(struct engine *engine, const struct event *first, struct virtual_lp *self,
                          const double *numbers)
{
    ramify_lp *handler = &engine->handler;
    handler_take(handler, first, first->set);
    handler->head.numbers = numbers;
    pending_pop(&engine->pending, first);
    engine_count_event(engine);
    handler_forget_posted(handler);
    handler_enter_event(handler, engine->types[self->type].event, self);
    handler->self = NULL;
    handler->head.numbers = engine->numbers;
    engine_emit(engine);
    event_release(engine->pool, &handler->event);
}

#endif
