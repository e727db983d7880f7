/* The reference's heap: each block is a malloc() of its exact size, and so is each container. */
#include <string.h>

#include "tests/differential/reference/world.h"

static struct block *block_of(ramify_lp *lp, ramify_handle handle)
{
    MUST(handle <= MOST_BLOCKS);
    return &((struct process *)lp)->blocks[handle];
}

static void heap_resize(ramify_lp *lp, ramify_handle handle, size_t size)
{
    struct block *block = block_of(lp, handle);
    unsigned char *bytes = must_allocate(1, size);
    if (block->bytes) {
        memcpy(bytes, block->bytes, size < block->size ? size : block->size);
    }
    free(block->bytes);
    *block = (struct block){bytes, size};
}

static ramify_handle heap_alloc(ramify_lp *lp, size_t size)
{
    ramify_handle handle = 1;
    while (block_of(lp, handle)->bytes) {
        handle++;
    }
    heap_resize(lp, handle, size);
    return handle;
}

static void heap_release(ramify_lp *lp, ramify_handle handle)
{
    free(block_of(lp, handle)->bytes);
    *block_of(lp, handle) = (struct block){0};
}

static size_t heap_size(ramify_lp *lp, ramify_handle handle)
{
    return block_of(lp, handle)->size;
}

static const void *heap_read(ramify_lp *lp, ramify_handle handle)
{
    return block_of(lp, handle)->bytes;
}

static void *heap_write(ramify_lp *lp, ramify_handle handle, size_t offset, size_t size)
{
    MUST(offset + size <= heap_size(lp, handle));
    return block_of(lp, handle)->bytes + offset;
}

static void *append(ramify_lp *lp, ramify_handle *items, size_t size)
{
    *items = *items ? *items : heap_alloc(lp, 0);
    size_t used = heap_size(lp, *items);
    heap_resize(lp, *items, used + size);
    return heap_write(lp, *items, used, size);
}

static void cut(ramify_lp *lp, ramify_handle items, size_t index, size_t size, void *item)
{
    unsigned char *gap = heap_write(lp, items, index * size, size);
    memcpy(item, gap, size);
    block_of(lp, items)->size -= size;
    memmove(gap, gap + size, heap_size(lp, items) - (index * size));
}

static void *vector_push(ramify_lp *lp, ramify_vector *vector, size_t size)
{
    vector->item_size = (uint32_t)size;
    vector->count++;
    return append(lp, &vector->items, size);
}

static const void *vector_get(ramify_lp *lp, const ramify_vector *vector, size_t index)
{
    return heap_write(lp, vector->items, index * vector->item_size, vector->item_size);
}

static void *vector_edit(ramify_lp *lp, ramify_vector *vector, size_t index)
{
    return (void *)vector_get(lp, vector, index);
}

static void vector_pop(ramify_lp *lp, ramify_vector *vector, void *item)
{
    cut(lp, vector->items, --vector->count, vector->item_size, item);
}

static void vector_clear(ramify_lp *lp, ramify_vector *vector)
{
    heap_release(lp, vector->items);
    *vector = (ramify_vector){0};
}

static void *queue_push(ramify_lp *lp, ramify_queue *queue, size_t size)
{
    queue->item_size = (uint32_t)size;
    queue->count++;
    return append(lp, &queue->items, size);
}

static const void *queue_get(ramify_lp *lp, const ramify_queue *queue, size_t index)
{
    return heap_write(lp, queue->items, index * queue->item_size, queue->item_size);
}

static void *queue_edit(ramify_lp *lp, ramify_queue *queue, size_t index)
{
    return (void *)queue_get(lp, queue, index);
}

static void queue_pop(ramify_lp *lp, ramify_queue *queue, void *item)
{
    queue->count--;
    cut(lp, queue->items, 0, queue->item_size, item);
}

static void queue_clear(ramify_lp *lp, ramify_queue *queue)
{
    heap_release(lp, queue->items);
    *queue = (ramify_queue){0};
}

const struct heap_operations reference_heap = {
    .alloc = heap_alloc,
    .resize = heap_resize,
    .release = heap_release,
    .size = heap_size,
    .read = heap_read,
    .write = heap_write,
    .vector_push = vector_push,
    .vector_get = vector_get,
    .vector_edit = vector_edit,
    .vector_pop = vector_pop,
    .vector_clear = vector_clear,
    .queue_push = queue_push,
    .queue_get = queue_get,
    .queue_edit = queue_edit,
    .queue_pop = queue_pop,
    .queue_clear = queue_clear,
};
