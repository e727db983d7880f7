/* Getting an event to the pending set of whichever rank has its LP. These functions take over the
 * event's payload. */
#ifndef KERNEL_ENGINE_ROUTE_H
#define KERNEL_ENGINE_ROUTE_H

#include "kernel/engine/engine.h"

/* Reads the messages that have arrived, and returns whether there were any. */
bool route_poll(struct engine *engine);
/* The reader of `event_frame`. */
void route_receive(void *engine, struct peer *peer);
void route_remotely(struct engine *engine, const struct event *event);
void route_unusual_arrival(struct engine *engine, const struct event *event);

/* An event that this rank has just made. */
HOT void route_event(struct engine *engine, const struct event *event)
{
    if (directory_is_local(&engine->directory, event->to))
        pending_push(&engine->pending, event);
    else
        route_remotely(engine, event);
}

/* The same for a handler's send, which has to be retracted if the handler is undone. */
HOT void route_send(struct engine *engine, struct event *event, bool speculative)
{
    if (speculative) {
        event_set_token(event, history_new_token(&engine->history));
        journal_send(&engine->history.log, event);
    }
    route_event(engine, event);
}

/* After route_event(), which has left a local event's payload alive. */
static inline void route_audit(struct engine *engine, const struct event *event)
{
    if (UNLIKELY(engine->hooks.routing.audit) && !(event->form & FORM_PUBLISHED))
        engine->hooks.routing.audit(engine->hooks.routing.owner, event);
}

/* An event from another rank. */
HOT void route_arrival(struct engine *engine, const struct event *event)
{
    if (LIKELY(directory_is_local(&engine->directory, event->to) &&
               event->time > engine->time->safe.time && !engine->orphans.count &&
               !(event->form & FORM_PUBLISHED)))
        pending_push(&engine->pending, event);
    else
        route_unusual_arrival(engine, event);
}

#endif
