/* An LP's heap is a table of blocks, and a handle is an index into it, from 1. The lowest free
 * handle is always used next, so two heaps with the same blocks behave alike ever after.
 *
 * The table grows only in proportion to the blocks in use. A heap that is loaded or copied may have
 * a few blocks with very high handles: those are outliers, listed apart until the table reaches
 * them. So a heap costs what it holds, whatever handles a checkpoint claims.
 *
 * The heap also holds the LP's timers, so that an LP which has none pays no byte for them. */
#ifndef KERNEL_LP_HEAP_H
#define KERNEL_LP_HEAP_H

#include "kernel/event/agenda.h"

enum { HEAP_MAX_BLOCKS = 1 << 24 };

struct heap_entry {
    ramify_handle handle;
    struct blob *block; /* NULL if the handle is free */
};

struct outliers {
    uint32_t count, capacity;
    struct heap_entry items[]; /* by falling handle, all beyond the table */
};

struct heap {
    uint32_t count; /* the highest handle in use in the table */
    uint32_t capacity;
    uint32_t used;             /* blocks, outliers included */
    uint32_t full_words;       /* no handle is free in the bitmap's words before this one */
    struct outliers *outliers; /* NULL until there is one */
    struct agenda *timers;
    struct blob *blocks[]; /* followed by a bitmap of those in use */
};

struct blob *heap_outlier(const struct heap *heap, ramify_handle handle);

/* NULL for an outlier too. */
static inline struct blob *heap_table_block(const struct heap *heap, ramify_handle handle)
{
    return LIKELY(heap && handle - 1 < heap->count) ? heap->blocks[handle - 1] : NULL;
}

static inline struct blob *heap_block(const struct heap *heap, ramify_handle handle)
{
    if (LIKELY(heap && handle - 1 < heap->count))
        return heap->blocks[handle - 1];
    return heap_outlier(heap, handle);
}

/* The entries go by rising handle, and include every block. */
uint32_t heap_entries(const struct heap *heap);
struct heap_entry heap_entry(const struct heap *heap, uint32_t index);

HOT uint64_t *heap_bitmap(struct heap *heap)
{
    return (void *)(heap->blocks + heap->capacity);
}

HOT ramify_handle heap_free_handle(struct heap *heap)
{
    if (UNLIKELY(!heap))
        return 1;
    uint64_t word;
    while (UNLIKELY((word = heap_bitmap(heap)[heap->full_words]) == UINT64_MAX))
        heap->full_words++;
    ramify_handle handle = heap->full_words * 64 + (uint32_t)__builtin_ctzll(~word) + 1;
    while (UNLIKELY(handle > heap->capacity) && heap_outlier(heap, handle))
        handle++;
    return handle;
}

/* The three parts of heap_exchange(). */
struct blob *heap_exchange_beyond(struct pool *pool, struct heap **place, ramify_handle handle,
                                  struct blob *block);

HOT struct blob *heap_exchange_in_table(struct heap *heap, ramify_handle handle, struct blob *block)
{
    uint32_t index = handle - 1;
    struct blob *old = heap->blocks[index];
    heap->blocks[index] = block;
    if (block) {
        heap_bitmap(heap)[index / 64] |= (uint64_t)1 << index % 64;
        heap->count = MAX(heap->count, handle);
        return old;
    }
    heap_bitmap(heap)[index / 64] &= ~((uint64_t)1 << index % 64);
    heap->full_words = MIN(heap->full_words, index / 64);
    while (heap->count && !heap->blocks[heap->count - 1])
        heap->count--;
    return old;
}

HOT struct blob *heap_count_exchange(struct heap *heap, const struct blob *block, struct blob *old)
{
    heap->used += (block != NULL) - (old != NULL);
    return old;
}

/* Puts `block`, which may be NULL, under a handle, and returns what was there. */
HOT struct blob *heap_exchange(struct pool *pool, struct heap **place, ramify_handle handle,
                               struct blob *block)
{
    struct heap *heap = *place;
    if (UNLIKELY(!heap || handle > heap->capacity))
        return heap_exchange_beyond(pool, place, handle, block);
    return heap_count_exchange(heap, block, heap_exchange_in_table(heap, handle, block));
}

static inline const struct agenda *heap_timers(const struct heap *heap)
{
    return heap ? heap->timers : NULL;
}

/* A heap without blocks. */
struct heap *heap_create(struct pool *pool);

static inline struct agenda **heap_timers_place(struct pool *pool, struct heap **place)
{
    if (UNLIKELY(!*place))
        *place = heap_create(pool);
    return &(*place)->timers;
}

/* NULL is an empty heap. The digest leaves out the timers, as it does all pending events. */
struct heap *heap_copy(struct pool *pool, const struct heap *heap);
void heap_destroy(struct pool *pool, struct heap *heap);
bool heap_equal(const struct heap *a, const struct heap *b);
uint64_t heap_digest(const struct heap *heap, uint64_t hash);

#endif
