#include "kernel/wire/wire.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* Shared-memory transports send up to about 4,000 bytes at once, and more at a higher price. */
    BATCH_BYTES = 3900,
    /* A buffer that one large frame has grown beyond so many bytes is given back. */
    KEPT_CAPACITY = 1 << 18
};

int wire_register(struct wire *wire, enum frame_class class, frame_reader *read, void *owner)
{
    if (++wire->last_kind == WIRE_KINDS)
        memory_give_up("too many kinds of frame are registered; raise WIRE_KINDS");
    wire->kinds[wire->last_kind] = (struct frame_kind){class, read, owner};
    return wire->last_kind;
}

static struct peer *find_peer(struct wire *wire, int to)
{
    size_t place = map_get(&wire->places, (uint64_t)to);
    if (!place) {
        struct peer *peer = memory_zeroed(1, sizeof *peer);
        peer->rank = to;
        peer->out.model = peer->in.model = wire->model;
        peer->in.pool = wire->pool;
        *APPEND(&wire->peers) = peer;
        map_set(&wire->places, (uint64_t)to, place = wire->peers.count);
    }
    return wire->recent[(unsigned)to % WIRE_RECENT] = wire->peers.items[place - 1];
}

struct peer *wire_peer(struct wire *wire, int to)
{
    struct peer *peer = wire->recent[(unsigned)to % WIRE_RECENT];
    return LIKELY(peer && peer->rank == to) ? peer : find_peer(wire, to);
}

static void send_batch(struct wire *wire, struct peer *peer)
{
    struct buffer *bytes = &peer->out.bytes;
    for (size_t at = 0; at < bytes->size; at += TRANSPORT_MESSAGE_BYTES) {
        wire->transport->send(wire->transport, peer->rank, bytes->data + at,
                              MIN(bytes->size - at, TRANSPORT_MESSAGE_BYTES));
        wire->messages[peer->holds]++;
    }
    wire->data_bytes += peer->holds == FRAME_OF_DATA ? bytes->size : 0;
    bytes->size = 0;
    peer->holds = FRAME_OF_ROUND;
    if (bytes->capacity > KEPT_CAPACITY)
        buffer_release(bytes);
}

HOT void queue_batch(struct wire *wire, struct peer *peer)
{
    if (UNLIKELY(peer->out.bytes.size >= BATCH_BYTES)) {
        send_batch(wire, peer);
    } else if (UNLIKELY(!peer->listed)) {
        peer->listed = true;
        *APPEND(&wire->listed) = peer;
    }
}

struct peer *wire_begin(struct wire *wire, int to, int kind)
{
    struct peer *peer = wire_peer(wire, to);
    peer->frame = peer->out.bytes.size;
    peer->holds = MAX(peer->holds, wire->kinds[kind].class);
    *(uint64_t *)buffer_extend(&peer->out.bytes, sizeof(uint64_t)) = (uint64_t)kind;
    return peer;
}

static uint64_t *frame_header(struct peer *peer)
{
    return (void *)(peer->out.bytes.data + peer->frame);
}

void wire_end(struct wire *wire, struct peer *peer)
{
    *frame_header(peer) |= (peer->out.bytes.size - peer->frame - sizeof(uint64_t))
                           << FRAME_SIZE_SHIFT;
    queue_batch(wire, peer);
}

/* Returns the bits that mark the frame's header as counted. */
HOT uint64_t count_frame(struct colouring *colouring, struct vtime earliest)
{
    colouring->unreceived[colouring->colour]++;
    colouring->used = true;
    colouring->earliest_since = MIN(colouring->earliest_since, earliest.time);
    if (UNLIKELY(earliest.time <= colouring->earliest.time))
        colouring->earliest = vtime_min(colouring->earliest, earliest);
    return FRAME_COUNTED | colouring->colour << FRAME_COLOUR_SHIFT;
}

void wire_end_counted(struct wire *wire, struct peer *peer, struct vtime earliest)
{
    *frame_header(peer) |= count_frame(&wire->colouring, earliest);
    wire_end(wire, peer);
}

void wire_send_plain_event(struct wire *wire, int to, const struct event *event)
{
    struct peer *peer = wire_peer(wire, to);
    uint64_t *frame = buffer_extend(&peer->out.bytes, sizeof *frame + sizeof *event);
    *frame = FRAME_PLAIN_EVENT | sizeof *event << FRAME_SIZE_SHIFT |
             count_frame(&wire->colouring, event_vtime(event));
    memcpy(frame + 1, event, sizeof *event);
    peer->holds = FRAME_OF_DATA;
    queue_batch(wire, peer);
}

void wire_flush(struct wire *wire)
{
    for (size_t i = 0; i < wire->listed.count; i++) {
        send_batch(wire, wire->listed.items[i]);
        wire->listed.items[i]->listed = false;
    }
    wire->listed.count = 0;
}

void wire_next_colour(struct wire *wire)
{
    struct colouring *colouring = &wire->colouring;
    colouring->unreceived[(colouring->colour + 3) % 4] = 0;
    colouring->colour = (colouring->colour + 1) % 4;
    colouring->earliest = VTIME_NEVER;
    colouring->used = false;
}

void wire_forget_earliest(struct wire *wire)
{
    wire->colouring.earliest_since = TIME_NEVER;
}

bool wire_receive(struct wire *wire, struct arrival *arrival)
{
    struct message message;
    if (!wire->transport->receive(wire->transport, &message))
        return false;
    struct peer *peer = wire_peer(wire, message.from);
    if (UNLIKELY(peer->partial.size)) {
        buffer_append(&peer->partial, message.data, message.size);
        message = (struct message){.size = peer->partial.size, .data = peer->partial.data};
    }
    *arrival = (struct arrival){peer, message.data, (const char *)message.data + message.size};
    return true;
}

void wire_deliver(struct wire *wire, struct peer *peer, int kind, struct reader content)
{
    peer->in.bytes = content;
    if (kind <= wire->last_kind)
        wire->kinds[kind].read(wire->kinds[kind].owner, peer);
    if (kind > wire->last_kind || peer->in.bytes.failed)
        console_abort(wire->console, STATUS_FAILED,
                      "rank %d sent a message that rank %d cannot read; run the same binary and "
                      "input on every rank",
                      peer->rank, wire->transport->rank);
}

/* Keeps the start of a frame whose end is in a later message. */
void wire_keep_rest(struct arrival arrival)
{
    struct buffer *partial = &arrival.peer->partial;
    size_t left = (size_t)(arrival.end - arrival.next);
    if (!partial->size)
        buffer_append(partial, arrival.next, left);
    else if (!left)
        buffer_release(partial);
    else if (left != partial->size)
        memmove(partial->data, arrival.next, partial->size = left);
}

void wire_review_sets(struct wire *wire, struct set_marks *marks)
{
    for (size_t i = 0; i < wire->peers.count; i++) {
        unpacker_mark_sets(&wire->peers.items[i]->in, marks);
        packer_forget_sets(&wire->peers.items[i]->out);
    }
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
