#include "kernel/lp/heap.h"

#include <string.h>

#include "kernel/base/hash.h"

/* The table grows to take a handle up to this many times the number of blocks. */
enum { SPARSEST = 8 };

static size_t bitmap_words(uint32_t capacity)
{
    return capacity / 64 + 1;
}

static size_t table_size(uint32_t capacity)
{
    return sizeof(struct heap) + (capacity + bitmap_words(capacity)) * sizeof(uint64_t);
}

static size_t outliers_size(uint32_t capacity)
{
    return sizeof(struct outliers) + capacity * sizeof(struct heap_entry);
}

static uint32_t outlier_count(const struct heap *heap)
{
    return heap->outliers ? heap->outliers->count : 0;
}

/* Where the handle is among the outliers, or would be. */
static uint32_t outlier_place(const struct heap *heap, ramify_handle handle)
{
    uint32_t low = 0;
    for (uint32_t high = outlier_count(heap); low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (heap->outliers->items[middle].handle > handle)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct heap_entry *find_outlier(const struct heap *heap, ramify_handle handle)
{
    uint32_t place = outlier_place(heap, handle);
    bool listed = place < outlier_count(heap) && heap->outliers->items[place].handle == handle;
    return listed ? &heap->outliers->items[place] : NULL;
}

struct blob *heap_outlier(const struct heap *heap, ramify_handle handle)
{
    const struct heap_entry *entry = heap ? find_outlier(heap, handle) : NULL;
    return entry ? entry->block : NULL;
}

static void make_room_for_outlier(struct pool *pool, struct heap *heap)
{
    struct outliers *old = heap->outliers;
    uint32_t count = outlier_count(heap);
    if (old && count < old->capacity)
        return;
    heap->outliers = pool_get(pool, outliers_size(2 * count + 1));
    *heap->outliers = (struct outliers){count, 2 * count + 1};
    if (old) {
        memcpy(heap->outliers->items, old->items, count * sizeof *old->items);
        pool_put(pool, old, outliers_size(old->capacity));
    }
}

/* Loading and copying go by falling handle, and a freed outlier keeps its entry, so in practice
 * nothing has to move. */
static struct blob *exchange_outlier(struct pool *pool, struct heap *heap, ramify_handle handle,
                                     struct blob *block)
{
    struct heap_entry *entry = find_outlier(heap, handle);
    if (!entry) {
        uint32_t place = outlier_place(heap, handle);
        make_room_for_outlier(pool, heap);
        entry = &heap->outliers->items[place];
        memmove(entry + 1, entry, (heap->outliers->count++ - place) * sizeof *entry);
        *entry = (struct heap_entry){handle, NULL};
    }
    struct blob *old = entry->block;
    entry->block = block;
    return old;
}

static struct heap *enlarge(struct pool *pool, struct heap *old, uint32_t capacity)
{
    struct heap *heap = memset(pool_get(pool, table_size(capacity)), 0, table_size(capacity));
    if (old)
        *heap = *old;
    heap->capacity = capacity;
    if (old) {
        memcpy(heap->blocks, old->blocks, old->count * sizeof(struct blob *));
        memcpy(heap_bitmap(heap), heap_bitmap(old), bitmap_words(old->capacity) * sizeof(uint64_t));
        pool_put(pool, old, table_size(old->capacity));
    }
    for (uint32_t kept = outlier_place(heap, capacity); outlier_count(heap) > kept;) {
        struct heap_entry reached = heap->outliers->items[--heap->outliers->count];
        heap_exchange_in_table(heap, reached.handle, reached.block);
    }
    return heap;
}

struct heap *heap_create(struct pool *pool)
{
    return enlarge(pool, NULL, 0);
}

struct blob *heap_exchange_beyond(struct pool *pool, struct heap **place, ramify_handle handle,
                                  struct blob *block)
{
    struct heap *heap = *place;
    bool near = handle <= SPARSEST * (heap ? heap->used + 1 : 1);
    if (near || !heap)
        heap = *place = enlarge(pool, heap, near ? 2 * handle : 0);
    return heap_count_exchange(heap, block,
                               near ? heap_exchange_in_table(heap, handle, block)
                                    : exchange_outlier(pool, heap, handle, block));
}

uint32_t heap_entries(const struct heap *heap)
{
    return heap ? heap->count + outlier_count(heap) : 0;
}

struct heap_entry heap_entry(const struct heap *heap, uint32_t index)
{
    if (index < heap->count)
        return (struct heap_entry){index + 1, heap->blocks[index]};
    return heap->outliers->items[heap_entries(heap) - 1 - index];
}

struct heap *heap_copy(struct pool *pool, const struct heap *heap)
{
    if (!heap || !(heap->used || agenda_count(heap->timers)))
        return NULL;
    struct heap *copy = enlarge(pool, NULL, MIN(2 * heap->count, SPARSEST * heap->used));
    copy->timers = agenda_copy(pool, heap->timers);
    for (uint32_t i = heap_entries(heap); i--;) {
        struct heap_entry entry = heap_entry(heap, i);
        const struct blob *block = entry.block;
        if (block)
            heap_exchange(pool, &copy, entry.handle,
                          blob_create(pool, block->size, block->bytes, block->size));
    }
    return copy;
}

void heap_destroy(struct pool *pool, struct heap *heap)
{
    if (!heap)
        return;
    for (uint32_t i = heap_entries(heap); i--;)
        blob_destroy(pool, heap_entry(heap, i).block);
    if (heap->outliers)
        pool_put(pool, heap->outliers, outliers_size(heap->outliers->capacity));
    agenda_destroy(pool, heap->timers);
    pool_put(pool, heap, table_size(heap->capacity));
}

static bool block_equal(const struct blob *a, const struct blob *b)
{
    if (!a || !b)
        return a == b;
    return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
}

bool heap_equal(const struct heap *a, const struct heap *b)
{
    if ((a ? a->used : 0) != (b ? b->used : 0))
        return false;
    for (uint32_t i = heap_entries(a); i--;) {
        struct heap_entry entry = heap_entry(a, i);
        if (!block_equal(entry.block, heap_block(b, entry.handle)))
            return false;
    }
    return agenda_equal(heap_timers(a), heap_timers(b));
}

uint64_t heap_digest(const struct heap *heap, uint64_t hash)
{
    for (uint32_t i = 0; i < heap_entries(heap); i++) {
        struct heap_entry entry = heap_entry(heap, i);
        if (entry.block)
            hash = hash_bytes(entry.block->bytes, entry.block->size, hash + entry.handle - 1);
    }
    return hash;
}
