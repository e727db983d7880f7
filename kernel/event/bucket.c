#include "kernel/event/bucket.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/event/order.h"

static struct chunk *get_chunk(struct chunk_store *store)
{
    struct chunk *chunk = store->spare;
    if (chunk) {
        store->spare = chunk->older;
        __builtin_prefetch(store->spare, 1);
        return chunk;
    }
    if (store->fresh == store->fresh_end) {
        size_t size = store->slabs.count ? 2 << 20 : 256 << 10;
        store->fresh = pages_map(size);
        store->fresh_end = store->fresh + size;
        *APPEND(&store->slabs) = (struct slab){store->fresh, size};
    }
    store->fresh += CHUNK_BYTES;
    return (struct chunk *)(store->fresh - CHUNK_BYTES);
}

static struct chunk *put_chunk(struct chunk_store *store, struct chunk *chunk)
{
    struct chunk *older = chunk->older;
    chunk->older = store->spare;
    store->spare = chunk;
    return older;
}

void bucket_add_chunk(struct chunk_store *store, struct bucket *bucket)
{
    struct chunk *chunk = get_chunk(store);
    if (bucket->end) {
        chunk->older = bucket_newest(bucket);
        chunk->events_before = chunk->older->events_before + CHUNK_EVENTS;
    } else {
        chunk->older = NULL;
        chunk->events_before = 0;
        bucket->earliest = TIME_NEVER;
    }
    bucket->end = chunk->events;
}

size_t bucket_take_chunk(struct chunk_store *store, struct bucket *bucket, struct event *events)
{
    struct chunk *chunk = bucket_newest(bucket);
    size_t count = (size_t)(bucket->end - chunk->events);
    memcpy(events, chunk->events, count * sizeof *events);
    chunk = put_chunk(store, chunk);
    bucket->end = chunk ? chunk->events + CHUNK_EVENTS : NULL;
    return count;
}

/* A counting sort on the offset into the bucket, with two to four slots per event, leaves few
 * events for the insertion sort. Crowded slots, as ties make them, get the general sort. */
void bucket_sort(struct chunk_store *store, struct bucket *bucket, int width, struct event *sorted,
                 uint32_t salt)
{
    size_t count = bucket_count(bucket);
    int bits = MIN(MIN(bit_width(count) + 1, width), 20);
    int shift = width - bits;
    size_t slots = (size_t)1 << bits, mask = slots - 1;
    store->slots = memory_grow(store->slots, &store->slot_capacity, slots, sizeof *store->slots);
    uint32_t *starts = memset(store->slots, 0, slots * sizeof *starts);

    struct chunk *newest = bucket_newest(bucket);
    for (const struct chunk *chunk = newest; chunk; chunk = chunk->older) {
        const struct event *end = chunk == newest ? bucket->end : chunk->events + CHUNK_EVENTS;
        __builtin_prefetch(chunk->older);
        for (const struct event *event = chunk->events; event < end; event++)
            starts[(size_t)(event->time >> shift) & mask]++;
    }
    uint32_t total = 0, crowd = 0;
    for (size_t i = 0; i < slots; i++) {
        uint32_t here = starts[i];
        starts[i] = total;
        total += here;
        crowd |= here;
    }
    for (struct chunk *chunk = newest; chunk; chunk = put_chunk(store, chunk)) {
        const struct event *end = chunk == newest ? bucket->end : chunk->events + CHUNK_EVENTS;
        for (const struct event *event = chunk->events; event < end; event++)
            sorted[starts[(size_t)(event->time >> shift) & mask]++] = *event;
    }
    bucket->end = NULL;
    if (crowd >= 16)
        events_sort(sorted, count, salt);
    else
        events_insertion_sort(sorted, count, salt);
}

void chunk_store_release(struct chunk_store *store)
{
    for (size_t i = 0; i < store->slabs.count; i++)
        pages_unmap(store->slabs.items[i].pages, store->slabs.items[i].size);
    free(store->slabs.items);
    free(store->slots);
}
