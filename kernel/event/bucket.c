#include "kernel/event/bucket.h"

#include <stdlib.h>
#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "kernel/event/order.h"

enum { FIRST_SLAB = 256 << 10, LATER_SLAB = 2 << 20 }; /* bytes: for a small model; a huge page */
enum { SLOT_BITS = 1 }; /* gives 2 to 4 slots an event, so that few events share a slot */

static struct chunk *get_chunk(struct chunk_store *store)
{
    struct chunk *chunk = store->spare;
    if (chunk) {
        store->spare = chunk->older;
        for (size_t at = 0; store->spare && at < CHUNK_BYTES / 4; at += CACHE_LINE)
            __builtin_prefetch((char *)store->spare + at, 1);
        return chunk;
    }
    if (store->fresh == store->fresh_end) {
        size_t size = store->slabs.count ? LATER_SLAB : FIRST_SLAB;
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
    chunk_prefetch(chunk->older);
    memcpy(events, chunk->events, count * sizeof *events);
    chunk = put_chunk(store, chunk);
    bucket->end = chunk ? chunk->events + CHUNK_EVENTS : NULL;
    return count;
}

/* Turns counts into starting positions, and returns whether some slot holds 16 events or more, too
 * many for an insertion sort. `slots` is a multiple of 8. Every x86-64 has SSE2. */
static bool add_up(uint16_t *counts, size_t slots)
{
#ifdef __SSE2__
    __m128i total = _mm_setzero_si128(), crowd = total;
    for (__m128i *at = (__m128i *)counts; at < (__m128i *)(counts + slots); at++) {
        __m128i own = _mm_loadu_si128(at);
        __m128i sums = _mm_add_epi16(own, _mm_slli_si128(own, 2));
        sums = _mm_add_epi16(sums, _mm_slli_si128(sums, 4));
        sums = _mm_add_epi16(sums, _mm_slli_si128(sums, 8));
        _mm_storeu_si128(at, _mm_add_epi16(total, _mm_sub_epi16(sums, own)));
        total = _mm_add_epi16(total, _mm_shuffle_epi32(_mm_shufflehi_epi16(sums, 0xff), 0xff));
        crowd = _mm_or_si128(crowd, own);
    }
    return _mm_movemask_epi8(_mm_cmpgt_epi16(_mm_srli_epi16(crowd, 4), _mm_setzero_si128()));
#else
    unsigned total = 0, crowd = 0;
    for (size_t i = 0; i < slots; i++) {
        unsigned own = counts[i];
        counts[i] = (uint16_t)total;
        total += own;
        crowd |= own;
    }
    return crowd >= 16;
#endif
}

/* A counting sort on the offset into the bucket, with several slots per event, leaves few events
 * for the insertion sort. Crowded slots, as ties make them, get the general sort. */
void bucket_sort(struct chunk_store *store, struct bucket *bucket, int width, struct event *sorted,
                 uint32_t salt)
{
    size_t count = bucket_count(bucket);
    const struct event *last = bucket->end - 1;
    if (count > UINT16_MAX ||
        (last->time == bucket->earliest && last->time == bucket_newest(bucket)->events->time)) {
        for (size_t taken = 0; bucket->end;)
            taken += bucket_take_chunk(store, bucket, sorted + taken);
        events_sort(sorted, count, salt);
        return;
    }
    int bits = MIN(bit_width(count) + SLOT_BITS, width), shift = width - bits;
    size_t mask = ((size_t)1 << bits) - 1, slots = (mask | 7) + 1;
    if (UNLIKELY(slots > store->slot_capacity))
        store->slots =
            memory_grow(store->slots, &store->slot_capacity, slots, sizeof *store->slots);
    uint16_t *starts = memset(store->slots, 0, slots * sizeof *starts);

    struct chunk *newest = bucket_newest(bucket);
    for (const struct chunk *chunk = newest; chunk; chunk = chunk->older) {
        const struct event *end = chunk == newest ? bucket->end : chunk->events + CHUNK_EVENTS;
        chunk_prefetch(chunk->older);
        for (const struct event *event = chunk->events; event < end; event++)
            starts[(size_t)(event->time >> shift) & mask]++;
    }
    bool crowded = add_up(starts, slots);
    for (struct chunk *chunk = newest; chunk; chunk = put_chunk(store, chunk)) {
        const struct event *end = chunk == newest ? bucket->end : chunk->events + CHUNK_EVENTS;
        for (const struct event *event = chunk->events; event < end; event++)
            sorted[starts[(size_t)(event->time >> shift) & mask]++] = *event;
    }
    bucket->end = NULL;
    if (crowded)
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
