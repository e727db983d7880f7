/* Getting an event to the pending set of whichever rank has its LP. Both functions take over the
 * event's payload. */
#ifndef KERNEL_SYNC_ROUTE_H
#define KERNEL_SYNC_ROUTE_H

#include "kernel/run/kernel.h"

void route_remotely(struct rank *rank, const struct event *event);
void route_unusual_arrival(struct rank *rank, const struct event *event);

/* An event that this rank has just made. */
HOT void route_event(struct rank *rank, const struct event *event)
{
    if (directory_is_local(&rank->directory, event->to))
        pending_push(&rank->pending, event);
    else
        route_remotely(rank, event);
}

/* The same for a handler's send, which has to be retracted if the handler is undone. */
HOT void route_send(struct rank *rank, struct event *event, bool speculative)
{
    if (speculative) {
        event_set_token(event, history_new_token(&rank->history));
        journal_send(&rank->history.log, event);
    }
    route_event(rank, event);
}

/* After route_event(), which has left a local event's payload alive. */
static inline void route_audit(struct rank *rank, const struct event *event)
{
    if (UNLIKELY(rank->replication) && rank->replication->audit && !(event->form & FORM_PUBLISHED))
        rank->replication->audit(rank, event);
}

/* An event from another rank. */
HOT void route_arrival(struct rank *rank, const struct event *event)
{
    if (LIKELY(directory_is_local(&rank->directory, event->to) &&
               event->time > rank->bounds.safe.time && !rank->engine.orphans.count &&
               !(event->form & FORM_PUBLISHED)))
        pending_push(&rank->pending, event);
    else
        route_unusual_arrival(rank, event);
}

#endif
