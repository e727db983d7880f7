#include "patim/group.h"

#include <stdlib.h>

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
    struct bounds *bounds = &group->rank->bounds;
    if (exchange->arrived == exchange->needed)
        bounds->relied_on = vtime_max(bounds->relied_on, exchange->floor);
}

static void cut_short(struct group *group)
{
    struct exchange *exchange = find_exchange(group, group->generation, group->number);
    exchange->floor = vtime_min(exchange->floor, group->told);
    exchange->needed = (int)group->others.count;
    exchange->expires = group->rank->rounds.epoch + EPOCHS_TO_ARRIVE;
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
    const struct transport *transport = group->rank->transport;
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
    drop_old_exchanges(group, group->rank->rounds.epoch);
}

void group_forget(struct group *group)
{
    drop_old_exchanges(group, UINT64_MAX);
    group->rank->bounds.relied_on = (struct vtime){0, 0};
}

void group_receive(struct group *group, struct reader *reader)
{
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

/* Where null messages carry the group, an exchange is needed only when they creep. */
static bool is_wanted(struct group *group, struct vtime floor)
{
    const struct rank *rank = group->rank;
    bool blocked = rank->bounds.blocked;
    bool lazy = rank->timing.now - group->sent_at >= LAZY_EXCHANGE;
    bool asked = find_exchange(group, group->generation, group->number)->arrived;
    /* A checkpoint takes speculation back, so no floor may be left waiting for an answer. */
    if (rank->bounds.frozen)
        return asked;
    if (group->number < 2 || (asked && (blocked || lazy)))
        return true;
    bool news = vtime_before(group->told, floor) || vtime_before(floor, group->told) ||
                vtime_before(group->gvt, floor);
    if (!news || group->gvt.time >= bounds_limit(rank) ||
        (floor.time >= bounds_limit(rank) && !lazy))
        return false;
    if (rank->nulls.state == NULLS_ON && !rank->throttle.held_back)
        return lazy || rank->nulls.creep >= NULLS_CREEP_LIMIT;
    return lazy || blocked || rank->throttle.speculates;
}

void group_announce(struct group *group, ramify_time horizon)
{
    struct rank *rank = group->rank;
    if (group->sent || !group->others.count)
        return;
    struct vtime floor = vtime_min(bounds_floor(rank), (struct vtime){horizon, 0});
    floor = vtime_min(floor, (struct vtime){rank->rounds.earliest_unmarked, 0});
    /* Beyond the notice nothing is committed, so a checkpoint may still take it back. */
    floor = vtime_min(floor, rank->bounds.notice);
    if (!is_wanted(group, floor))
        return;
    rank->rounds.earliest_unmarked = TIME_NEVER;
    group->sent = true;
    group->sent_at = rank->timing.now;
    group->told = floor;
    /* Counted, so that a checkpoint can wait until every member knows what any does. */
    for (size_t i = 0; i < group->others.count; i++) {
        struct peer *peer = wire_begin(rank, group->others.items[i], FRAME_GROUP_FLOOR);
        buffer_put_word(&peer->out.bytes, group->generation);
        buffer_put_word(&peer->out.bytes, group->number);
        buffer_put(&peer->out.bytes, &floor, sizeof floor);
        wire_end_counted(rank, peer, VTIME_NEVER);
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
    return group->number++;
}

void group_release(struct group *group)
{
    free(group->others.items);
    free(group->open.items);
}
