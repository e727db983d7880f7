#include "kernel/wire/wire.h"

#include <stdlib.h>

#include "kernel/run/kernel.h"
#include "kernel/sync/route.h"

enum {
    /* Shared-memory transports send up to about 4,000 bytes at once, and more at a higher price. */
    BATCH_BYTES = 3900,
    MESSAGES_PER_POLL = 64,
    KEPT_CAPACITY = 1 << 18,
    /* A frame starts with a word: its kind, whether it is counted, its colour and its size. */
    COUNTED = 1 << 8,
    COLOUR_SHIFT = 9,
    SIZE_SHIFT = 16
};

static struct peer *find_peer(struct rank *rank, int to)
{
    struct wire *wire = &rank->wire;
    size_t place = map_get(&wire->places, (uint64_t)to);
    if (!place) {
        struct peer *peer = memory_zeroed(1, sizeof *peer);
        peer->rank = to;
        peer->out.rank = peer->in.rank = rank;
        *APPEND(&wire->peers) = peer;
        map_set(&wire->places, (uint64_t)to, place = wire->peers.count);
    }
    return wire->recent[(unsigned)to % WIRE_RECENT] = wire->peers.items[place - 1];
}

struct peer *wire_peer(struct rank *rank, int to)
{
    struct peer *peer = rank->wire.recent[(unsigned)to % WIRE_RECENT];
    return LIKELY(peer && peer->rank == to) ? peer : find_peer(rank, to);
}

static void send_batch(struct rank *rank, struct peer *peer)
{
    struct buffer *bytes = &peer->out.bytes;
    for (size_t at = 0; at < bytes->size; at += TRANSPORT_MESSAGE_BYTES) {
        rank->transport->send(rank->transport, peer->rank, bytes->data + at,
                              MIN(bytes->size - at, TRANSPORT_MESSAGE_BYTES));
        rank->counters[COUNT_DATA_MESSAGES] += peer->has_events;
        rank->counters[COUNT_SYNC_MESSAGES] += !peer->has_events && peer->has_control;
    }
    rank->wire.event_bytes += peer->has_events ? bytes->size : 0;
    bytes->size = 0;
    peer->has_events = peer->has_control = false;
    if (bytes->capacity > KEPT_CAPACITY)
        buffer_release(bytes);
}

HOT void queue_batch(struct rank *rank, struct peer *peer)
{
    if (UNLIKELY(peer->out.bytes.size >= BATCH_BYTES)) {
        send_batch(rank, peer);
    } else if (UNLIKELY(!peer->listed)) {
        peer->listed = true;
        *APPEND(&rank->wire.listed) = peer;
    }
}

struct peer *wire_begin(struct rank *rank, int to, enum frame_kind kind)
{
    struct peer *peer = wire_peer(rank, to);
    peer->frame = peer->out.bytes.size;
    peer->has_control |= kind != FRAME_REDUCTION;
    *(uint64_t *)buffer_extend(&peer->out.bytes, sizeof(uint64_t)) = kind;
    return peer;
}

static uint64_t *frame_header(struct peer *peer)
{
    return (void *)(peer->out.bytes.data + peer->frame);
}

void wire_end(struct rank *rank, struct peer *peer)
{
    *frame_header(peer) |= (peer->out.bytes.size - peer->frame - sizeof(uint64_t)) << SIZE_SHIFT;
    queue_batch(rank, peer);
}

void wire_end_counted(struct rank *rank, struct peer *peer, struct vtime earliest)
{
    *frame_header(peer) |= COUNTED | round_count_sent(&rank->rounds, earliest) << COLOUR_SHIFT;
    wire_end(rank, peer);
}

void wire_send_event(struct rank *rank, int to, const struct event *event)
{
    rank->counters[COUNT_REMOTE_EVENTS]++;
    if (UNLIKELY(event->set != SET_ALL || event->form & FORM_BLOB)) {
        struct peer *peer = wire_begin(rank, to, FRAME_EVENT);
        pack_event(&peer->out, event);
        peer->has_events = true;
        wire_end_counted(rank, peer, event_vtime(event));
        return;
    }
    struct peer *peer = wire_peer(rank, to);
    uint64_t *frame = buffer_extend(&peer->out.bytes, sizeof *frame + sizeof *event);
    *frame = FRAME_PLAIN_EVENT | COUNTED | sizeof *event << SIZE_SHIFT |
             round_count_sent(&rank->rounds, event_vtime(event)) << COLOUR_SHIFT;
    memcpy(frame + 1, event, sizeof *event);
    peer->has_events = true;
    queue_batch(rank, peer);
}

void wire_flush(struct rank *rank)
{
    struct wire *wire = &rank->wire;
    for (size_t i = 0; i < wire->listed.count; i++) {
        send_batch(rank, wire->listed.items[i]);
        wire->listed.items[i]->listed = false;
    }
    wire->listed.count = 0;
}

/* Returns the bytes that whole frames took up. */
static size_t deliver_frames(struct rank *rank, struct peer *peer, const char *data, size_t size)
{
    size_t at = 0;
    while (at < size) {
        uint64_t header = *(const uint64_t *)(data + at);
        size_t length = header >> SIZE_SHIFT;
        const char *content = data + at + sizeof header;
        if (length > size - at - sizeof header)
            break;
        at += sizeof header + length;
        if (header & COUNTED)
            round_count_received(&rank->rounds, header >> COLOUR_SHIFT);
        if (LIKELY((header & 0xff) == FRAME_PLAIN_EVENT)) {
            route_arrival(rank, (const void *)content);
        } else {
            peer->in.bytes = (struct reader){content, length, false};
            frame_deliver(rank, peer, (enum frame_kind)(header & 0xff));
        }
    }
    return at;
}

static void take_message(struct rank *rank, const struct message *message)
{
    struct peer *peer = wire_peer(rank, message->from);
    struct buffer *partial = &peer->partial;
    if (LIKELY(!partial->size)) {
        size_t used = deliver_frames(rank, peer, message->data, message->size);
        buffer_append(partial, (const char *)message->data + used, message->size - used);
        return;
    }
    buffer_append(partial, message->data, message->size);
    size_t used = deliver_frames(rank, peer, partial->data, partial->size);
    partial->size -= used;
    if (!partial->size)
        buffer_release(partial);
    else if (used)
        memmove(partial->data, partial->data + used, partial->size);
}

bool wire_poll(struct rank *rank)
{
    struct message message;
    int count = 0;
    for (; count < MESSAGES_PER_POLL && rank->transport->receive(rank->transport, &message);
         count++)
        take_message(rank, &message);
    return count;
}

void wire_release(struct wire *wire)
{
    for (size_t i = 0; i < wire->peers.count; i++) {
        struct peer *peer = wire->peers.items[i];
        packer_release(&peer->out);
        map_release(&peer->in.sets);
        buffer_release(&peer->partial);
        free(peer);
    }
    free(wire->peers.items);
    free(wire->listed.items);
    map_release(&wire->places);
}
