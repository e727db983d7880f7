/* A stream of frames to each peer, batched into messages. Events and control frames share the
 * stream, so a promise or a reduction rides on data where there is any, and never overtakes it.
 *
 * Whoever needs a kind of frame registers its reader. A frame that can change a rank's pending set
 * is counted by colour, for GVT: kernel/time/round.h says how the counts are used. */
#ifndef KERNEL_WIRE_WIRE_H
#define KERNEL_WIRE_WIRE_H

#include "kernel/base/console.h"
#include "kernel/transport/transport.h"
#include "kernel/wire/pack.h"

enum {
    FRAME_PLAIN_EVENT, /* built in: an event in all scenarios, with an inline payload */
    WIRE_KINDS = 24,
    WIRE_RECENT = 64,
    /* A frame starts with a word: its kind, whether it is counted, its colour and its size. */
    FRAME_COUNTED = 1 << 8,
    FRAME_COLOUR_SHIFT = 9,
    FRAME_SIZE_SHIFT = 16
};

/* The statistics count a message by the highest class among its frames. */
enum frame_class { FRAME_OF_ROUND, FRAME_OF_CONTROL, FRAME_OF_DATA };

struct peer {
    struct packer out;
    int rank;
    bool listed;            /* among those with something to send */
    enum frame_class holds; /* of the batch being filled */
    size_t frame;           /* where the open frame starts */
    struct unpacker in;
    struct buffer partial; /* a frame that spans messages */
};

/* Finds the frame's content in `peer->in`. */
typedef void frame_reader(void *owner, struct peer *peer);

struct colouring {
    uint64_t colour;
    int64_t unreceived[4];      /* by colour: counted frames sent from here, less those received */
    bool used;                  /* a frame has been sent in this colour */
    struct vtime earliest;      /* that such a frame can bring about */
    ramify_time earliest_since; /* the same, since the last wire_forget_earliest() */
};

/* Peers come into being on first use, so a rank pays only for those that it talks to. */
struct wire {
    struct transport *transport;
    struct console *console;
    const struct model *model;
    struct pool *pool;
    struct colouring colouring;
    struct peer *recent[WIRE_RECENT];
    struct map places;
    struct {
        struct peer **items;
        size_t count, capacity;
    } peers, listed;
    struct frame_kind {
        enum frame_class class;
        frame_reader *read;
        void *owner;
    } kinds[WIRE_KINDS];
    int last_kind;
    uint64_t messages[FRAME_OF_DATA + 1], data_bytes; /* sent so far */
};

/* Returns the number of a new kind of frame. Every rank must register in the same order. */
int wire_register(struct wire *wire, enum frame_class class, frame_reader *read, void *owner);
struct peer *wire_peer(struct wire *wire, int to);
/* Write the frame's content to `peer->out` between the two calls. */
struct peer *wire_begin(struct wire *wire, int to, int kind);
void wire_end(struct wire *wire, struct peer *peer);
/* Ends a counted frame, which can bring about no event before `earliest`. */
void wire_end_counted(struct wire *wire, struct peer *peer, struct vtime earliest);
void wire_send_plain_event(struct wire *wire, int to, const struct event *event);
void wire_flush(struct wire *wire);
void wire_next_colour(struct wire *wire);
void wire_forget_earliest(struct wire *wire);
/* Before sets are freed: marks those that peers have spelt out, and forgets those spelt to them. */
void wire_review_sets(struct wire *wire, struct set_marks *marks);
void wire_release(struct wire *wire);

/* The frames of one message that have not been read yet. */
struct arrival {
    struct peer *peer;
    const char *next, *end;
};

/* Returns false if no message waits. Otherwise call wire_next_event() until it returns NULL. */
bool wire_receive(struct wire *wire, struct arrival *arrival);
void wire_deliver(struct wire *wire, struct peer *peer, int kind, struct reader content);
void wire_keep_rest(struct arrival arrival);

/* Returns the next plain event, after handing the frames before it to their readers. */
HOT const struct event *wire_next_event(struct wire *wire, struct arrival *arrival)
{
    while (arrival->next != arrival->end) {
        uint64_t header = *(const uint64_t *)arrival->next;
        size_t length = header >> FRAME_SIZE_SHIFT;
        const char *content = arrival->next + sizeof header;
        if (length > (size_t)(arrival->end - content))
            break;
        arrival->next = content + length;
        if (header & FRAME_COUNTED)
            wire->colouring.unreceived[(header >> FRAME_COLOUR_SHIFT) % 4]--;
        if (LIKELY((uint8_t)header == FRAME_PLAIN_EVENT))
            return (const void *)content;
        wire_deliver(wire, arrival->peer, (uint8_t)header, (struct reader){content, length, false});
    }
    if (UNLIKELY(arrival->next != arrival->end || arrival->peer->partial.size))
        wire_keep_rest(*arrival);
    return NULL;
}

static inline bool wire_is_first(const struct wire *wire)
{
    return wire->transport->rank == 0;
}

#endif
