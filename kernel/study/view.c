#include "kernel/study/view.h"

#include <stdlib.h>

#include "kernel/base/hash.h"

/* No other message has this size: the wire's are whole words, and a channel's mark is shorter. */
enum { MARK_BYTES = sizeof(uint64_t) + 2 };

/* A tag holds the epoch, a hash of the roster, and the lane. The first study's is 0. */
enum { EPOCH_SHIFT = 44 };

static uint64_t tag_of(const struct roster *roster, int lane)
{
    uint64_t epoch = roster_epoch(roster);
    uint64_t hash = epoch ? hash_bytes(roster->excluded.items, epoch * sizeof(int), 0) : 0;
    return epoch << EPOCH_SHIFT | (hash >> (65 - EPOCH_SHIFT)) << 1 | (uint64_t)lane;
}

static void send_message(struct transport *transport, int to, const void *data, size_t size)
{
    const struct lane *lane = (struct lane *)transport;
    struct view *view = lane->view;
    struct transport *real = transport->inner;
    to = roster_rank(&view->roster, to);
    heart_lock(view->heart);
    if (UNLIKELY(map_get(&view->sending, (uint64_t)to) != lane->tag)) {
        uint64_t mark[2] = {lane->tag, 0};
        real->send(real, to, mark, MARK_BYTES);
        map_set(&view->sending, (uint64_t)to, lane->tag);
    }
    real->send(real, to, data, size);
    heart_unlock(view->heart);
}

static struct early *find_early(const struct view *view, uint64_t tag)
{
    for (size_t i = 0; i < view->early.count; i++)
        if (view->early.items[i].tag == tag)
            return &view->early.items[i];
    return NULL;
}

static void set_aside(struct view *view, uint64_t tag, const struct message *message)
{
    if (tag == view->lanes[tag % LANES].tag) {
        queue_put(&view->lanes[tag % LANES].waiting, message);
    } else if (tag >> EPOCH_SHIFT > roster_epoch(&view->roster)) {
        if (!find_early(view, tag))
            *APPEND(&view->early) = (struct early){.tag = tag};
        queue_put(&find_early(view, tag)->waiting, message);
    }
}

static bool take_arrival(struct lane *lane, struct message *message)
{
    struct view *view = lane->view;
    struct transport *real = lane->transport.inner;
    bool taken = false;
    heart_lock(view->heart);
    while (!taken && real->receive(real, message)) {
        uint64_t tag = map_get(&view->receiving, (uint64_t)message->from);
        if (UNLIKELY(message->size == MARK_BYTES))
            map_set(&view->receiving, (uint64_t)message->from, *(const uint64_t *)message->data);
        else if (!(taken = tag == lane->tag))
            set_aside(view, tag, message);
    }
    heart_unlock(view->heart);
    return taken;
}

static bool receive_message(struct transport *transport, struct message *message)
{
    struct lane *lane = (struct lane *)transport;
    if (!(UNLIKELY(lane->waiting.bytes.size) && queue_take(&lane->waiting, message)) &&
        !take_arrival(lane, message))
        return false;
    message->from = roster_place(&lane->view->roster, message->from);
    return true;
}

static bool is_congested(struct transport *transport)
{
    struct heart *heart = ((struct lane *)transport)->view->heart;
    heart_lock(heart);
    bool congested = transport->inner->congested(transport->inner);
    heart_unlock(heart);
    return congested;
}

static int real_rank(const void *roster, int place)
{
    return roster_rank(roster, place);
}

void view_init(struct view *view, struct heart *heart)
{
    *view = (struct view){.heart = heart};
    view_change(view);
}

void view_change(struct view *view)
{
    const struct membership *membership = &view->heart->membership;
    struct transport narrow = transport_over(membership->transport);
    heart_lock(view->heart);
    roster_copy(&view->roster, &membership->roster);
    view->partners = membership->partners;
    heart_unlock(view->heart);
    narrow.rank = roster_place(&view->roster, narrow.rank);
    narrow.size = roster_size(&view->roster);
    narrow.lost = (int)roster_epoch(&view->roster);
    narrow.send = send_message;
    narrow.receive = receive_message;
    narrow.congested = is_congested;
    transport_number_nodes(&narrow, real_rank, &view->roster, &view->nodes);
    for (int i = 0; i < LANES; i++) {
        struct lane *lane = &view->lanes[i];
        queue_release(&lane->waiting);
        *lane = (struct lane){narrow, view, .tag = tag_of(&view->roster, i)};
        struct early *early = find_early(view, lane->tag);
        if (early) {
            lane->waiting = early->waiting;
            early->waiting = (struct message_queue){0};
        }
    }
    for (size_t i = view->early.count; i--;)
        if (view->early.items[i].tag >> EPOCH_SHIFT <= roster_epoch(&view->roster)) {
            queue_release(&view->early.items[i].waiting);
            view->early.items[i] = view->early.items[--view->early.count];
        }
}

void view_release(struct view *view)
{
    for (int i = 0; i < LANES; i++)
        queue_release(&view->lanes[i].waiting);
    for (size_t i = 0; i < view->early.count; i++)
        queue_release(&view->early.items[i].waiting);
    free(view->early.items);
    map_release(&view->sending);
    map_release(&view->receiving);
    roster_release(&view->roster);
    free(view->nodes);
}
