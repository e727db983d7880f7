#include "patim/group.h"

#include <stdlib.h>

/* Nanoseconds between exchanges when nothing waits for one; they then only free fossils. */
enum { LAZY_EXCHANGE = 2000000 };

static struct exchange *look_up(struct group *group, uint64_t generation, uint64_t number)
{
    for (size_t i = 0; i < group->open.count; i++)
        if (group->open.items[i].generation == generation && group->open.items[i].number == number)
            return &group->open.items[i];
    return NULL;
}

static struct exchange *find_exchange(struct group *group, uint64_t generation, uint64_t number)
{
    struct exchange *exchange = look_up(group, generation, number);
    if (!exchange) {
        exchange = APPEND(&group->open);
        *exchange =
            (struct exchange){.generation = generation, .number = number, .floor = VTIME_NEVER};
    }
    return exchange;
}

static void rely_if_whole(struct group *group, const struct exchange *exchange)
{
    if (exchange->arrived == exchange->needed)
        time_rely(group->engine->time, exchange->floor);
}

static void cut_short(struct group *group)
{
    struct exchange *exchange = find_exchange(group, group->generation, group->number);
    exchange->floor = vtime_min(exchange->floor, group->told);
    exchange->needed = (int)group->others.count;
    exchange->expires = group->engine->time->rounds.epoch + EPOCHS_TO_ARRIVE;
    rely_if_whole(group, exchange);
}

static void drop_old_exchanges(struct group *group, uint64_t epoch)
{
    for (size_t i = group->open.count; i--;)
        if (group->open.items[i].generation < group->generation &&
            group->open.items[i].expires <= epoch)
            group->open.items[i] = group->open.items[--group->open.count];
}

void group_form(struct group *group, const int *groups)
{
    const struct transport *transport = group->engine->wire->transport;
    if (group->sent && group->number)
        cut_short(group);
    group->generation++;
    group->number = 0;
    group->sent = false;
    group->others.count = 0;
    group->gvt = group->told = (struct vtime){0, 0};
    for (int i = 0; groups && i < transport->size; i++)
        if (i != transport->rank && groups[i] == groups[transport->rank])
            *APPEND(&group->others) = i;
    drop_old_exchanges(group, group->engine->time->rounds.epoch);
}

void group_forget(struct group *group)
{
    drop_old_exchanges(group, UINT64_MAX);
}

void group_receive(void *owner, struct peer *peer)
{
    struct group *group = owner;
    struct reader *reader = &peer->in.bytes;
    uint64_t generation = reader_word(reader), number = reader_word(reader);
    struct vtime floor;
    reader_get(reader, &floor, sizeof floor);
    struct exchange *exchange = generation < group->generation
                                    ? look_up(group, generation, number)
                                    : find_exchange(group, generation, number);
    if (!exchange)
        return;
    exchange->floor = vtime_min(exchange->floor, floor);
    exchange->arrived++;
    rely_if_whole(group, exchange);
}

/* Whether to send this rank's floor now. */
static bool is_wanted(struct group *group, struct vtime floor, bool blocked)
{
    const struct engine *engine = group->engine;

    bool overdue = engine->time->now - group->sent_at >= LAZY_EXCHANGE;
    bool peer_waits = find_exchange(group, group->generation, group->number)->arrived;
    /* A checkpoint takes speculation back, so no floor may be left waiting for an answer. */
    if (engine->time->frozen)
        return peer_waits;
    /* The first GVT takes two exchanges. Later, a busy rank answers only now and then. */
    if (group->number < 2 || (peer_waits && (blocked || overdue)))
        return true;
    bool gvt_could_change = vtime_before(group->told, floor) || vtime_before(floor, group->told) ||
                            vtime_before(group->gvt, floor);
    if (!gvt_could_change || group->gvt.time >= engine->time->limit ||
        (floor.time >= engine->time->limit && !overdue))
        return false;
    /* Where null messages carry the group, an exchange is needed only when they creep. */
    if (engine->time->nulls.state == NULLS_ON && !engine->throttle.held_back)
        return overdue || engine->time->nulls.creep >= NULLS_CREEP_LIMIT;
    return overdue || blocked || engine->throttle.speculates;
}

void group_announce(struct group *group, ramify_time horizon, bool blocked)
{
    struct engine *engine = group->engine;
    if (group->sent || !group->others.count)
        return;
    struct vtime floor = vtime_min(engine_floor(engine), (struct vtime){horizon, 0});
    floor = vtime_min(floor, (struct vtime){engine->wire->colouring.earliest_since, 0});
    /* This rank cannot commit past the stop horizon, so none may rely on a floor beyond it. */
    floor = vtime_min(floor, engine->time->sources.stop_horizon);
    if (!is_wanted(group, floor, blocked))
        return;
    wire_forget_earliest(engine->wire);
    group->sent = true;
    group->sent_at = engine->time->now;
    group->told = floor;
    /* Counted, so that a checkpoint can wait until every member knows what any does. */
    for (size_t i = 0; i < group->others.count; i++) {
        struct peer *peer = wire_begin(engine->wire, group->others.items[i], group->frame);
        buffer_put_word(&peer->out.bytes, group->generation);
        buffer_put_word(&peer->out.bytes, group->number);
        buffer_put(&peer->out.bytes, &floor, sizeof floor);
        wire_end_counted(engine->wire, peer, VTIME_NEVER);
    }
}

bool group_advance(struct group *group)
{
    if (!group->sent)
        return false;
    struct exchange *exchange = find_exchange(group, group->generation, group->number);
    if ((size_t)exchange->arrived < group->others.count)
        return false;
    if (group->number)
        group->gvt = vtime_max(group->gvt, vtime_min(exchange->floor, group->told));
    *exchange = group->open.items[--group->open.count];
    group->sent = false;
    return group->number++ > 0;
}

void group_release(struct group *group)
{
    free(group->others.items);
    free(group->open.items);
}
