/* An event is a 48-byte value. It owns its payload, which is inline up to 8 bytes. */
#ifndef KERNEL_EVENT_EVENT_H
#define KERNEL_EVENT_EVENT_H

#include "kernel/base/memory.h"
#include "kernel/event/vtime.h"

/* A set of scenarios. Any id but these two means something only on the rank that made it. */
typedef uint32_t set_id;
enum { SET_ALL = 0, SET_NONE = 1 };

enum {
    INLINE_BYTES = 8,
    FORM_SIZE = 0x0f,     /* the size of an inline payload */
    FORM_BLOB = 0x10,     /* the payload is too large to be inline, and lies in a struct blob */
    FORM_ANTI = 0x20,     /* an anti-message */
    FORM_PUBLISHED = 0x40 /* a publication, which only an LP in its region receives */
};

/* A publication's payload starts with a box and an addressee, which the handler does not see. */
enum { PUBLICATION_BYTES = sizeof(ramify_box) + 8 };

struct blob {
    size_t size;
    char bytes[];
};

/* A block of `size` bytes that starts with the `known` ones at `bytes`, and goes on with zeros. */
struct blob *blob_create(struct pool *pool, size_t size, const void *bytes, size_t known);
void blob_destroy(struct pool *pool, struct blob *block);

struct event {
    ramify_time time;
    /* The send time. After a zero delay that equals `time`, so this holds minus the depth. */
    int64_t origin;
    ramify_id to, sender;
    uint32_t ordinal; /* the event's place in its sender's order of sends */
    uint32_t token;   /* pairs a speculative event with its anti-message; 0 if it is final */
    set_id set;
    int16_t priority;
    uint8_t type, form;
    union {
        uint64_t word;
        struct blob *blob;
    } payload;
};

_Static_assert(sizeof(struct event) == 48, "chunks, messages and checkpoints rely on this layout");

/* The fields from `set` to `form` as one word, for all scenarios and an inline payload. */
HOT uint64_t event_kind(int priority, int type, size_t size)
{
    return (uint64_t)(uint16_t)priority << 32 | (uint64_t)type << 48 | size << 56;
}

/* A new event is copied in 16-byte pieces right afterwards. A processor can pass those on from its
 * store buffer only if they were written as such, so the fields are put together in registers. */
HOT void event_fill(struct event *event, ramify_time time, int64_t origin, ramify_id to,
                    ramify_id sender, uint32_t ordinal, uint64_t kind, uint64_t payload)
{
    typedef uint64_t piece __attribute__((vector_size(16), aligned(8), may_alias));
    _Static_assert(offsetof(struct event, to) == 16 && offsetof(struct event, ordinal) == 24 &&
                       offsetof(struct event, priority) == 36 && offsetof(struct event, form) == 39,
                   "the pieces follow the layout, and so does ramify_send()");
    piece *pieces = (piece *)event;
    pieces[0] = (piece){(uint64_t)time, (uint64_t)origin};
    pieces[1] = (piece){to | (uint64_t)sender << 32, ordinal};
    pieces[2] = (piece){kind, payload};
}

/* The token must be 0. One 16-byte store lets the copy that follows use store forwarding. */
HOT void event_set_token(struct event *event, uint32_t token)
{
    typedef uint32_t piece __attribute__((vector_size(16), aligned(8), may_alias));
    *(piece *)&event->to |= (piece){0, 0, 0, token};
}

static inline struct vtime event_vtime(const struct event *event)
{
    return (struct vtime){event->time, event->origin < 0 ? -event->origin : 0};
}

static inline ramify_time event_send_time(const struct event *event)
{
    return event->origin < 0 ? event->time : event->origin;
}

static inline size_t event_size(const struct event *event)
{
    return event->form & FORM_BLOB ? event->payload.blob->size : (size_t)(event->form & FORM_SIZE);
}

static inline const void *event_payload(const struct event *event)
{
    return event->form & FORM_BLOB ? (const void *)event->payload.blob->bytes : &event->payload;
}

static inline void event_release(struct pool *pool, const struct event *event)
{
    if (UNLIKELY(event->form & FORM_BLOB))
        pool_put(pool, event->payload.blob, sizeof(struct blob) + event->payload.blob->size);
}

/* Whether two events hold the same place in one LP's order. */
static inline bool event_same_key(const struct event *a, const struct event *b)
{
    return a->time == b->time && a->to == b->to && a->origin == b->origin &&
           a->sender == b->sender && a->ordinal == b->ordinal && a->priority == b->priority;
}

/* A permutation of the ids, drawn from the seed, so that ties do not always favour low ids. */
uint32_t sender_order(ramify_id sender, uint32_t salt);
/* Negative, zero or positive, by virtual time, then LP, then that LP's order of events. */
int event_compare_keys(const struct event *a, const struct event *b, uint32_t salt);
/* The same, and then by token, with an anti-message just before its event. */
int event_compare(const struct event *a, const struct event *b, uint32_t salt);

HOT bool event_before(const struct event *a, const struct event *b, uint32_t salt)
{
    if (LIKELY(a->time != b->time))
        return a->time < b->time;
    if (a->origin >= 0 && b->origin >= 0 && a->to != b->to)
        return a->to < b->to;
    return event_compare(a, b, salt) < 0;
}

bool event_same_content(const struct event *a, const struct event *b);
/* Gives an event without a payload `size` zeroed bytes. */
void *event_attach(struct pool *pool, struct event *event, size_t size);
struct event event_copy(struct pool *pool, const struct event *event);
struct event event_anti(const struct event *event);

struct event_list {
    struct event *items;
    size_t count, capacity;
};

void event_list_release(struct pool *pool, struct event_list *list);

#endif
