/* The pending set: a calendar of unsorted buckets, with a heap on either side.
 *
 * The open bucket is a sorted run. An event that falls in it or before it (a zero delay, a
 * straggler) goes to the near heap, and one beyond the calendar to the far heap. So a badly chosen
 * width costs no more than a binary heap would, until the tuner mends it. */
#ifndef KERNEL_EVENT_PENDING_H
#define KERNEL_EVENT_PENDING_H

#include "kernel/event/bucket.h"
#include "kernel/event/order.h"
#include "kernel/event/tuner.h"

/* Readable events after the sorted run: a sentinel at TIME_NEVER, then room to prefetch ahead. */
enum { PENDING_PADDING = 13 };

struct pending {
    struct event *next, *run_end; /* what is left of the sorted run */
    ramify_time fence;            /* see pending_set_fence() */
    struct event_list near;
    size_t count;
    int64_t open; /* the number of the open bucket; the ring holds those after it */
    struct bucket *ring;
    struct calendar_shape shape;
    uint32_t salt;
    uint64_t *occupied; /* a bit per bucket */
    size_t buckets_in_use;
    struct event_list run, far;
    struct chunk_store store;
    struct tuner tuner;
    struct event no_run[PENDING_PADDING]; /* stands in for the run while none is open */
};

void pending_init(struct pending *pending, uint32_t salt);
void pending_release(struct pending *pending, struct pool *pool);

void pending_push_slowly(struct pending *pending, const struct event *event);
const struct event *pending_open_next(struct pending *pending, ramify_time limit);

/* Adds a copy of the event. Pointers from pending_peek() go stale. */
HOT void pending_push(struct pending *pending, const struct event *event)
{
    int64_t number = event->time >> pending->shape.width;
    struct bucket *bucket = &pending->ring[(size_t)number & (pending->shape.buckets - 1)];
    pending->count++;
    if (UNLIKELY((uint64_t)number - (uint64_t)pending->open - 1 >= pending->shape.buckets ||
                 bucket_needs_chunk(bucket))) {
        pending_push_slowly(pending, event);
        return;
    }
    bucket->earliest = MIN(bucket->earliest, event->time);
    /* Stores complete in order, so a cache miss would stall them all. Fetch two events ahead. */
    __builtin_prefetch((char *)bucket->end + 3 * sizeof *event - 1, 1);
    *bucket->end++ = *event;
}

/* The first event of the run and near heap, or NULL. They hold all events of a time or none. */
HOT const struct event *pending_peek_open(const struct pending *pending)
{
    bool in_run = pending->next != pending->run_end;
    if (pending->near.count &&
        (!in_run || event_before(pending->near.items, pending->next, pending->salt)))
        return pending->near.items;
    return in_run ? pending->next : NULL;
}

/* The first event, or NULL if there is none before `limit`. No bucket is opened for an event at or
 * after the limit, since events that arrive meanwhile would all miss the calendar. */
HOT const struct event *pending_peek(struct pending *pending, ramify_time limit)
{
    const struct event *first = pending_peek_open(pending);
    if (UNLIKELY(!first))
        return pending_open_next(pending, limit);
    return first->time < limit ? first : NULL;
}

/* Removes the event that the last peek gave. */
HOT void pending_pop(struct pending *pending, const struct event *first)
{
    pending->count--;
    if (LIKELY(first != pending->near.items))
        pending->next++;
    else
        event_heap_pop(&pending->near, pending->salt);
}

/* Lets the event loop make one test per event: while `next` is before `fence`, it is the first
 * event and before `limit`, and pending_pop_next() removes it. A push may move the fence closer. */
HOT void pending_set_fence(struct pending *pending, ramify_time limit)
{
    pending->fence = pending->near.count ? MIN(limit, pending->near.items->time) : limit;
}

HOT void pending_pop_next(struct pending *pending)
{
    pending->count--;
    pending->next++;
}

/* A lower bound on all pending events. Its time is exact, as is its depth in the open bucket. */
struct vtime pending_floor(const struct pending *pending);

/* Shows `visit` all events, some at a time and in no order. */
typedef void event_visitor(void *context, const struct event *events, size_t count);
void pending_visit(const struct pending *pending, event_visitor *visit, void *context);

/* Shows every event to `take`, in no order, and removes those for which it returns true. `take`
 * must not touch the pending set. */
typedef bool event_taker(void *context, const struct event *event);
void pending_sift(struct pending *pending, event_taker *take, void *context);

/* Removes every anti-message together with its event, where both are pending. */
void pending_annihilate(struct pending *pending, struct pool *pool);

#endif
