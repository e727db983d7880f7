/* The vector and the queue, built on the heap functions.
 *
 * Every slot that holds no item is zero, and an empty container has no block. So a push has nothing
 * to clear, and a removed item leaves no trace that would keep equal clones from merging. A block
 * doubles when full and halves when a quarter full, which makes each operation amortised O(1). */
#define CODE_MAY_BE_ABANDONED

#include <string.h>

#include "kernel/lp/handler.h"

enum { FIRST_CAPACITY = 4, SMALL_ITEM_BYTES = 64 };

/* What both containers have in common: a vector is a ring whose head stays at 0. */
struct ring {
    const char *kind;
    ramify_handle items;
    size_t item_size, count, head, capacity;
};

static struct ring open_ring(ramify_lp *lp, struct ring ring)
{
    if (!ring.items && !ring.count && !ring.head)
        return ring;
    if (ring.items && ring.item_size)
        ring.capacity = (uint32_t)ramify_size(lp, ring.items) / (uint32_t)ring.item_size;
    if (ring.count > ring.capacity || ring.head >= ring.capacity)
        ramify_fail(lp,
                    "a %s does not match its heap block; start it as all zeros, keep one copy of "
                    "it, and change it only through ramify_%s_ functions",
                    ring.kind, ring.kind);
    return ring;
}

static struct ring open_vector(ramify_lp *lp, const ramify_vector *vector)
{
    return open_ring(
        lp, (struct ring){"vector", vector->items, vector->item_size, vector->count, 0, 0});
}

static struct ring open_queue(ramify_lp *lp, const ramify_queue *queue)
{
    return open_ring(
        lp, (struct ring){"queue", queue->items, queue->item_size, queue->count, queue->head, 0});
}

static ramify_vector as_vector(const struct ring *ring)
{
    return (ramify_vector){ring->items, (uint32_t)ring->item_size, (uint32_t)ring->count};
}

static ramify_queue as_queue(const struct ring *ring)
{
    return (ramify_queue){ring->items, (uint32_t)ring->item_size, (uint32_t)ring->count,
                          (uint32_t)ring->head};
}

static size_t offset_of(ramify_lp *lp, const struct ring *ring, size_t index)
{
    if (index >= ring->count)
        ramify_fail(lp, "asked for item %zu of a %s that holds %zu; keep the index below its count",
                    index, ring->kind, ring->count);
    size_t slot = ring->head + index;
    return (slot < ring->capacity ? slot : slot - ring->capacity) * ring->item_size;
}

__attribute__((noinline)) static void *lend_item(ramify_lp *lp, struct ring ring, size_t index,
                                                 bool writable)
{
    enum region_kind kind =
        strcmp(ring.kind, "vector") == 0 ? REGION_VECTOR_ITEM : REGION_QUEUE_ITEM;
    struct region item = {kind, writable, .size = ring.item_size, .number = index,
                          .handle = ring.items};
    return handler_lend_item(lp, item, offset_of(lp, &ring, index));
}

static const void *get(ramify_lp *lp, struct ring ring, size_t index)
{
    if (UNLIKELY(lp->lender))
        return lend_item(lp, ring, index, false);
    size_t offset = offset_of(lp, &ring, index);
    return (const char *)ramify_read(lp, ring.items) + offset;
}

static void *edit(ramify_lp *lp, struct ring ring, size_t index)
{
    if (UNLIKELY(lp->lender))
        return lend_item(lp, ring, index, true);
    return ramify_write(lp, ring.items, offset_of(lp, &ring, index), ring.item_size);
}

/* Moves the items to the start of a new block. */
static void unwrap(ramify_lp *lp, struct ring *ring, size_t bytes)
{
    size_t used = ring->count * ring->item_size;
    size_t before_wrap = (ring->capacity - ring->head) * ring->item_size;
    size_t first = used < before_wrap ? used : before_wrap;
    ramify_handle fresh = ramify_alloc(lp, bytes);
    char *to = ramify_write(lp, fresh, 0, used);
    const char *from = ramify_read(lp, ring->items);
    memcpy(to, from + ring->head * ring->item_size, first);
    memcpy(to + first, from, used - first);
    ramify_free(lp, ring->items);
    handler_expire(lp, fresh);
    ring->items = fresh;
    ring->head = 0;
}

static void set_capacity(ramify_lp *lp, struct ring *ring, size_t capacity)
{
    size_t bytes = capacity * ring->item_size;
    if (!ring->items)
        ring->items = ramify_alloc(lp, bytes);
    else if (ring->head == 0)
        ramify_resize(lp, ring->items, bytes);
    else
        unwrap(lp, ring, bytes);
    ring->capacity = capacity;
}

static void grow(ramify_lp *lp, struct ring *ring)
{
    size_t most = RAMIFY_MAX_BYTES / ring->item_size;
    if (ring->count >= most)
        ramify_fail(lp,
                    "a %s of %zu items of %zu bytes would pass the limit of %d bytes; keep fewer "
                    "or smaller items",
                    ring->kind, ring->count + 1, ring->item_size, RAMIFY_MAX_BYTES);
    size_t first = ring->item_size <= SMALL_ITEM_BYTES ? FIRST_CAPACITY : 1;
    size_t wanted = ring->capacity ? 2 * ring->capacity : first;
    set_capacity(lp, ring, wanted < most ? wanted : most);
}

static void *push(ramify_lp *lp, struct ring *ring, size_t size)
{
    if (size == 0)
        ramify_fail(lp, "pushed an item of 0 bytes onto a %s; pass the item's size", ring->kind);
    if (ring->items && size != ring->item_size)
        ramify_fail(lp,
                    "pushed an item of %zu bytes onto a %s of %zu-byte items; give all its items "
                    "the same size",
                    size, ring->kind, ring->item_size);
    ring->item_size = size;
    handler_expire(lp, ring->items);
    if (ring->count == ring->capacity)
        grow(lp, ring);
    ring->count++;
    return edit(lp, *ring, ring->count - 1);
}

static void pop(ramify_lp *lp, struct ring *ring, bool oldest, void *item)
{
    if (ring->count == 0)
        ramify_fail(lp, "popped an empty %s; check its count first", ring->kind);
    size_t index = oldest ? 0 : ring->count - 1;
    if (item)
        memmove(item, get(lp, *ring, index), ring->item_size);
    if (ring->count == 1) {
        ramify_free(lp, ring->items);
        *ring = (struct ring){.kind = ring->kind};
        return;
    }
    memset(edit(lp, *ring, index), 0, ring->item_size);
    handler_expire(lp, ring->items);
    ring->count--;
    if (oldest && ++ring->head == ring->capacity)
        ring->head = 0;
    if (ring->capacity > FIRST_CAPACITY && ring->count <= ring->capacity / 4)
        set_capacity(lp, ring, ring->capacity / 2);
}

void *ramify_vector_push(ramify_lp *lp, ramify_vector *vector, size_t size)
{
    struct ring ring = open_vector(lp, vector);
    void *item = push(lp, &ring, size);
    *vector = as_vector(&ring);
    return item;
}

const void *ramify_vector_get(ramify_lp *lp, const ramify_vector *vector, size_t index)
{
    return get(lp, open_vector(lp, vector), index);
}

void *ramify_vector_edit(ramify_lp *lp, ramify_vector *vector, size_t index)
{
    return edit(lp, open_vector(lp, vector), index);
}

void ramify_vector_pop(ramify_lp *lp, ramify_vector *vector, void *item)
{
    struct ring ring = open_vector(lp, vector);
    pop(lp, &ring, false, item);
    *vector = as_vector(&ring);
}

void ramify_vector_clear(ramify_lp *lp, ramify_vector *vector)
{
    ramify_free(lp, vector->items);
    *vector = (ramify_vector){0};
}

void *ramify_queue_push(ramify_lp *lp, ramify_queue *queue, size_t size)
{
    struct ring ring = open_queue(lp, queue);
    void *item = push(lp, &ring, size);
    *queue = as_queue(&ring);
    return item;
}

const void *ramify_queue_get(ramify_lp *lp, const ramify_queue *queue, size_t index)
{
    return get(lp, open_queue(lp, queue), index);
}

void *ramify_queue_edit(ramify_lp *lp, ramify_queue *queue, size_t index)
{
    return edit(lp, open_queue(lp, queue), index);
}

void ramify_queue_pop(ramify_lp *lp, ramify_queue *queue, void *item)
{
    struct ring ring = open_queue(lp, queue);
    pop(lp, &ring, true, item);
    *queue = as_queue(&ring);
}

void ramify_queue_clear(ramify_lp *lp, ramify_queue *queue)
{
    ramify_free(lp, queue->items);
    *queue = (ramify_queue){0};
}
