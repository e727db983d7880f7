/* A bucket is an unsorted bag of events, kept by value in a chain of 1 KiB chunks. */
#ifndef KERNEL_EVENT_BUCKET_H
#define KERNEL_EVENT_BUCKET_H

#include "kernel/event/event.h"

enum { CHUNK_BYTES = 1024, CHUNK_EVENTS = 21 }; /* as many as fit beside the header */

struct chunk {
    struct chunk *older;
    size_t events_before; /* in the older chunks, which are all full */
    struct event events[CHUNK_EVENTS];
};

_Static_assert(sizeof(struct chunk) == CHUNK_BYTES, "a full chunk ends on an aligned address");

struct bucket {
    struct event *end; /* where the next event goes; NULL if the bucket is empty */
    ramify_time earliest;
};

struct chunk_store {
    struct chunk *spare;     /* a list of free chunks */
    char *fresh, *fresh_end; /* the part of the newest slab that was never used */
    struct {
        struct slab {
            void *pages;
            size_t size;
        } * items;
        size_t count, capacity;
    } slabs;
    uint16_t *slots; /* scratch for the sort */
    size_t slot_capacity;
};

/* Whether the newest chunk is full, or there is none: either way `end` is aligned to a chunk. */
HOT bool bucket_needs_chunk(const struct bucket *bucket)
{
    return (uintptr_t)bucket->end % CHUNK_BYTES == 0;
}

static inline struct chunk *bucket_newest(const struct bucket *bucket)
{
    char *last = (char *)(bucket->end - 1);
    return (struct chunk *)(last - (uintptr_t)last % CHUNK_BYTES);
}

/* The chunk may be NULL. */
HOT void chunk_prefetch(const struct chunk *chunk)
{
    for (size_t at = 0; chunk && at < CHUNK_BYTES; at += CACHE_LINE)
        __builtin_prefetch((const char *)chunk + at);
}

static inline size_t bucket_count(const struct bucket *bucket)
{
    const struct chunk *newest = bucket_newest(bucket);
    return newest->events_before + (size_t)(bucket->end - newest->events);
}

void bucket_add_chunk(struct chunk_store *store, struct bucket *bucket);
/* Copies the newest chunk's events to `events`, removes them, and returns their number. */
size_t bucket_take_chunk(struct chunk_store *store, struct bucket *bucket, struct event *events);
/* Empties a bucket that spans 2^`width` aligned ticks into `sorted`. */
void bucket_sort(struct chunk_store *store, struct bucket *bucket, int width, struct event *sorted,
                 uint32_t salt);
void chunk_store_release(struct chunk_store *store);

#endif
