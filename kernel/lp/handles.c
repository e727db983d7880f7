/* The heap as a handler sees it. Whatever it changes first goes into the journal, if any. */
#include <string.h>

#include "kernel/lp/handler.h"
#include "kernel/lp/journal.h"

HOT struct blob *open_block(ramify_lp *lp, ramify_handle handle)
{
    struct blob *block = heap_block(lp->self->heap, handle);
    if (UNLIKELY(!block))
        ramify_fail(lp,
                    "heap handle %u is not in use by this LP; get one from ramify_alloc(), and "
                    "do not use it after ramify_free()",
                    handle);
    return block;
}

HOT void replace(ramify_lp *lp, ramify_handle handle, struct blob *block)
{
    struct pool *pool = lp->pool;
    struct blob *old = heap_exchange(pool, &lp->self->heap, handle, block);
    if (lp->journal)
        journal_block(lp->journal, lp->self, handle, old);
    else if (old)
        pool_put(pool, old, sizeof *old + old->size);
}

HOT void check_size(ramify_lp *lp, size_t size)
{
    if (size > RAMIFY_MAX_BYTES)
        ramify_fail(lp, "a heap block of %zu bytes is over the limit of %d; use several blocks",
                    size, RAMIFY_MAX_BYTES);
    if (UNLIKELY(size > lp->memory_cap))
        handler_check_room(lp, size, "a heap block");
}

ramify_handle ramify_alloc(ramify_lp *lp, size_t size)
{
    check_size(lp, size);
    ramify_handle handle = heap_free_handle(lp->self->heap);
    if (handle > HEAP_MAX_BLOCKS)
        ramify_fail(lp,
                    "the LP has reached the limit of %d heap blocks; free some, or keep small "
                    "items in a vector",
                    HEAP_MAX_BLOCKS);
    struct blob *block = pool_get(lp->pool, sizeof *block + size);
    block->size = size;
    replace(lp, handle, block);
    memset(block->bytes, 0, size);
    return handle;
}

void ramify_resize(ramify_lp *lp, ramify_handle handle, size_t size)
{
    check_size(lp, size);
    const struct blob *old = open_block(lp, handle);
    handler_expire(lp, handle);
    replace(lp, handle, blob_create(lp->pool, size, old->bytes, old->size));
}

void ramify_free(ramify_lp *lp, ramify_handle handle)
{
    if (handle) {
        open_block(lp, handle);
        handler_expire(lp, handle);
        replace(lp, handle, NULL);
    }
}

size_t ramify_size(ramify_lp *lp, ramify_handle handle)
{
    return handle ? open_block(lp, handle)->size : 0;
}

bool ramify_is_allocated(ramify_lp *lp, ramify_handle handle)
{
    return heap_block(lp->self->heap, handle);
}

__attribute__((noinline)) static void *lend_block(ramify_lp *lp, ramify_handle handle,
                                                  size_t offset, size_t size, bool writable)
{
    struct blob *block = open_block(lp, handle);
    struct region region = {REGION_BLOCK, writable,         block->bytes,
                            block->size,  .number = handle, .handle = handle};
    return lender_lend_block(lp->lender, region, offset, size);
}

const void *ramify_read(ramify_lp *lp, ramify_handle handle)
{
    const struct blob *block = open_block(lp, handle);
    return UNLIKELY(lp->lender) ? lend_block(lp, handle, 0, block->size, false) : block->bytes;
}

HOT char *open_bytes(ramify_lp *lp, ramify_handle handle, size_t offset, size_t size)
{
    struct blob *block = open_block(lp, handle);
    if (UNLIKELY(offset > block->size || size > block->size - offset))
        ramify_fail(lp,
                    "%zu bytes at offset %zu lie outside heap block %u, which has %zu; resize "
                    "it first",
                    size, offset, handle, block->size);
    if (lp->journal)
        journal_bytes(lp->journal, block->bytes + offset, size);
    return block->bytes + offset;
}

__attribute__((noinline)) static void *write_generally(ramify_lp *lp, ramify_handle handle,
                                                       size_t offset, size_t size)
{
    char *bytes = open_bytes(lp, handle, offset, size);
    return UNLIKELY(lp->lender) ? lend_block(lp, handle, offset, size, true) : bytes;
}

/* The usual case makes no call, and so needs no stack frame. */
void *ramify_write(ramify_lp *lp, ramify_handle handle, size_t offset, size_t size)
{
    struct blob *block = LIKELY(!((uintptr_t)lp->journal | (uintptr_t)lp->lender))
                             ? heap_table_block(lp->self->heap, handle)
                             : NULL;
    size_t end;
    if (LIKELY(block && !__builtin_add_overflow(offset, size, &end) && end <= block->size))
        return block->bytes + offset;
    return write_generally(lp, handle, offset, size);
}

void *handler_lend_item(ramify_lp *lp, struct region item, size_t offset)
{
    item.home = item.writable ? open_bytes(lp, item.handle, offset, item.size)
                              : open_block(lp, item.handle)->bytes + offset;
    return lender_lend_item(lp->lender, item, offset);
}
