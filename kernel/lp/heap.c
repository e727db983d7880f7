#include "kernel/lp/heap.h"

#include <string.h>

#include "kernel/base/hash.h"

static size_t bitmap_words(uint32_t capacity)
{
    return capacity / 64 + 1;
}

static size_t table_size(uint32_t capacity)
{
    return sizeof(struct heap) + (capacity + bitmap_words(capacity)) * sizeof(uint64_t);
}

static uint64_t *bitmap(struct heap *heap)
{
    return (void *)(heap->blocks + heap->capacity);
}

static uint32_t count_of(const struct heap *heap)
{
    return heap ? heap->count : 0;
}

ramify_handle heap_free_handle(struct heap *heap)
{
    if (!heap)
        return 1;
    while (bitmap(heap)[heap->full_words] == UINT64_MAX)
        heap->full_words++;
    return heap->full_words * 64 + (uint32_t)__builtin_ctzll(~bitmap(heap)[heap->full_words]) + 1;
}

static struct heap *enlarge(struct pool *pool, struct heap *old, uint32_t capacity)
{
    struct heap *heap = memset(pool_get(pool, table_size(capacity)), 0, table_size(capacity));
    heap->capacity = capacity;
    if (old) {
        heap->count = old->count;
        memcpy(heap->blocks, old->blocks, old->count * sizeof(struct blob *));
        memcpy(bitmap(heap), bitmap(old), bitmap_words(old->capacity) * sizeof(uint64_t));
        pool_put(pool, old, table_size(old->capacity));
    }
    return heap;
}

struct blob *heap_exchange(struct pool *pool, struct heap **place, ramify_handle handle,
                           struct blob *block)
{
    if (!*place || handle > (*place)->capacity)
        *place = enlarge(pool, *place, 2 * handle);
    struct heap *heap = *place;
    uint32_t index = handle - 1;
    struct blob *old = heap->blocks[index];
    heap->blocks[index] = block;
    if (block) {
        bitmap(heap)[index / 64] |= (uint64_t)1 << index % 64;
        heap->count = MAX(heap->count, handle);
        return old;
    }
    bitmap(heap)[index / 64] &= ~((uint64_t)1 << index % 64);
    heap->full_words = MIN(heap->full_words, index / 64);
    while (heap->count && !heap->blocks[heap->count - 1])
        heap->count--;
    return old;
}

struct blob *block_create(struct pool *pool, size_t size, const void *bytes, size_t known)
{
    struct blob *block = pool_get(pool, sizeof *block + size);
    block->size = size;
    known = MIN(known, size);
    if (known)
        memcpy(block->bytes, bytes, known);
    memset(block->bytes + known, 0, size - known);
    return block;
}

void block_destroy(struct pool *pool, struct blob *block)
{
    if (block)
        pool_put(pool, block, sizeof *block + block->size);
}

struct heap *heap_copy(struct pool *pool, const struct heap *heap)
{
    struct heap *copy = NULL;
    for (ramify_handle handle = count_of(heap); handle; handle--) {
        const struct blob *block = heap_block(heap, handle);
        if (block)
            heap_exchange(pool, &copy, handle,
                          block_create(pool, block->size, block->bytes, block->size));
    }
    return copy;
}

void heap_destroy(struct pool *pool, struct heap *heap)
{
    if (!heap)
        return;
    for (uint32_t i = 0; i < heap->count; i++)
        block_destroy(pool, heap->blocks[i]);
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
    if (count_of(a) != count_of(b))
        return false;
    for (ramify_handle handle = count_of(a); handle; handle--)
        if (!block_equal(heap_block(a, handle), heap_block(b, handle)))
            return false;
    return true;
}

uint64_t heap_digest(const struct heap *heap, uint64_t hash)
{
    for (uint32_t i = 0; i < count_of(heap); i++)
        if (heap->blocks[i])
            hash = hash_bytes(heap->blocks[i]->bytes, heap->blocks[i]->size, hash + i);
    return hash;
}
