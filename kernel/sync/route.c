#include "kernel/sync/route.h"

void route_remotely(struct rank *rank, const struct event *event)
{
    int part = directory_owner(&rank->directory, event->to);
    if (UNLIKELY(rank->replication)) {
        rank->replication->send(rank, part, event);
        return;
    }
    wire_send_event(rank, part, event);
    event_release(&rank->pool, event);
}

/* An anti-message can overtake its event when the two take different ways to an LP that moved. */
static bool meet_orphan(struct rank *rank, const struct event *event)
{
    struct event_list *orphans = &rank->engine.orphans;
    for (size_t i = 0; i < orphans->count && !(event->form & FORM_ANTI); i++)
        if (orphans->items[i].token == event->token && event_same_key(&orphans->items[i], event)) {
            orphans->items[i] = orphans->items[--orphans->count];
            rank->counters[COUNT_OVERTAKEN]++;
            return true;
        }
    return false;
}

void route_unusual_arrival(struct rank *rank, const struct event *event)
{
    if (!directory_is_local(&rank->directory, event->to)) {
        rank->counters[COUNT_FORWARDED]++;
        route_remotely(rank, event);
        return;
    }
    bool late = vtime_before(event_vtime(event), rank->bounds.safe);
    bool unheard = event->form & FORM_PUBLISHED && rank->space->is_unheard(rank, event);
    if (late && !unheard)
        rank_abort(rank, STATUS_FAILED,
                   "an event from LP %u reached LP %u for time %s, which was already final; this "
                   "is a fault in Ramify, so please report it, and use --sync=sequential meanwhile",
                   event->sender, event->to, plan_time_text(&rank->plan, event->time).text);
    if (late || unheard || meet_orphan(rank, event))
        event_release(&rank->pool, event);
    else
        pending_push(&rank->pending, event);
}
