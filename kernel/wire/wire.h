/* A stream of frames to each peer, batched into messages. Events and control frames share the
 * stream, so a promise or a reduction rides on data where there is any, and never overtakes it.
 *
 * A frame that can change a rank's pending set is counted, for GVT: see round.h. */
#ifndef KERNEL_WIRE_WIRE_H
#define KERNEL_WIRE_WIRE_H

#include "kernel/wire/pack.h"

enum frame_kind {
    FRAME_PLAIN_EVENT, /* in all scenarios and with an inline payload: just its 48 bytes */
    FRAME_EVENT,
    FRAME_REDUCTION,
    FRAME_HELLO,
    FRAME_NULL,
    FRAME_BUNDLE,
    FRAME_FIGURES,
    /* The features' own. */
    FRAME_MIGRANTS,
    FRAME_MIGRANTS_ARRIVED,
    FRAME_GROUP_FLOOR,
    FRAME_ANCHORS,
    FRAME_REPLICA_EVENT,
    FRAME_REPLICA_PROGRESS,
    FRAME_REPLICA_REQUEST,
    FRAME_REPLICA_STATE
};

struct peer {
    struct packer out;
    int rank;
    bool listed;      /* among those with something to send */
    bool has_events;  /* in the batch being filled */
    bool has_control; /* likewise, other than a reduction */
    size_t frame;     /* where the open frame starts */
    struct unpacker in;
    struct buffer partial; /* a frame that spans messages */
};

enum { WIRE_RECENT = 64 };

/* Peers come into being on first use, so a rank pays only for those that it talks to. */
struct wire {
    struct peer *recent[WIRE_RECENT];
    struct map places;
    uint64_t event_bytes; /* sent so far */
    struct {
        struct peer **items;
        size_t count, capacity;
    } peers, listed;
};

struct peer *wire_peer(struct rank *rank, int to);

/* Write the frame's content to `peer->out` between the two calls. */
struct peer *wire_begin(struct rank *rank, int to, enum frame_kind kind);
void wire_end(struct rank *rank, struct peer *peer);
/* Ends a counted frame, which can bring about no event before `earliest`. */
void wire_end_counted(struct rank *rank, struct peer *peer, struct vtime earliest);

/* The event stays the caller's. */
void wire_send_event(struct rank *rank, int to, const struct event *event);

void wire_flush(struct rank *rank);
/* Hands out the frames that have arrived, and returns whether there were any. */
bool wire_poll(struct rank *rank);
/* Where wire_poll() hands any frame but a plain event, with its content in `peer->in`. */
void frame_deliver(struct rank *rank, struct peer *peer, enum frame_kind kind);
void wire_release(struct wire *wire);

#endif
