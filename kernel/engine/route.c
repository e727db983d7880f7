#include "kernel/engine/route.h"

/* So that a flood of messages cannot keep a rank from its rounds. */
enum { MESSAGES_PER_POLL = 64 };

bool route_poll(struct engine *engine)
{
    struct arrival arrival;
    int count = 0;
    for (; count < MESSAGES_PER_POLL && wire_receive(engine->wire, &arrival); count++)
        for (const struct event *event; (event = wire_next_event(engine->wire, &arrival));)
            route_arrival(engine, event);
    return count;
}

void route_receive(void *engine, struct peer *peer)
{
    struct event event = unpack_event(&peer->in);
    route_arrival(engine, &event);
}

void route_remotely(struct engine *engine, const struct event *event)
{
    int part = directory_owner(&engine->directory, event->to);
    engine->counts.remote_events++;
    if (UNLIKELY(engine->hooks.routing.owner)) {
        engine->hooks.routing.send(engine->hooks.routing.owner, part, event);
    } else if (LIKELY(event->set == SET_ALL && !(event->form & FORM_BLOB))) {
        wire_send_plain_event(engine->wire, part, event);
    } else {
        struct peer *peer = wire_begin(engine->wire, part, engine->event_frame);
        pack_event(&peer->out, event);
        wire_end_counted(engine->wire, peer, event_vtime(event));
        event_release(engine->pool, event);
    }
}

/* An anti-message can overtake its event when the two take different ways to an LP that moved. */
static bool meet_orphan(struct engine *engine, const struct event *event)
{
    struct event_list *orphans = &engine->orphans;
    for (size_t i = 0; i < orphans->count && !(event->form & FORM_ANTI); i++)
        if (orphans->items[i].token == event->token && event_same_key(&orphans->items[i], event)) {
            orphans->items[i] = orphans->items[--orphans->count];
            engine->counts.overtaken++;
            return true;
        }
    return false;
}

void route_unusual_arrival(struct engine *engine, const struct event *event)
{
    if (!directory_is_local(&engine->directory, event->to)) {
        engine->counts.forwarded++;
        route_remotely(engine, event);
        return;
    }
    bool late = vtime_before(event_vtime(event), engine->time->safe);
    bool unheard = event->form & FORM_PUBLISHED && engine->hooks.groups.owner &&
                   engine->hooks.groups.is_unheard(engine->hooks.groups.owner, event);
    if (late && !unheard)
        console_abort(
            engine->console, STATUS_FAILED,
            "an event from LP %u reached LP %u for time %s, which was already final; this "
            "is a fault in Ramify, so please report it, and use --sync=sequential meanwhile",
            event->sender, event->to, model_time_text(engine->model, event->time).text);
    if (late || unheard || meet_orphan(engine, event))
        event_release(engine->pool, event);
    else
        pending_push(&engine->pending, event);
}
