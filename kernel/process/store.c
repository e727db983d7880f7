/* Stores. Takers wait only while a store is empty, and putters only while it is full. */
#include <string.h>

#include "kernel/process/wait.h"

static void check_size(ramify_lp *lp, ramify_store *store, size_t size)
{
    if (!size || size > RAMIFY_MAX_BYTES || (store->item_size && size != store->item_size))
        ramify_fail(lp,
                    "an item of %zu bytes does not fit a store of %u-byte items; give all its "
                    "items the same type",
                    size, store->item_size);
    store->item_size = (uint32_t)size;
}

/* The item's offset in the variables. Anywhere else, it would not be there after the wait. */
static uint32_t locate_item(const struct ramify_turn *turn, ramify_store *store, const void *item,
                            size_t size)
{
    uintptr_t offset = (uintptr_t)item - (uintptr_t)turn->variables;
    if (offset >= turn->size || size > turn->size - offset)
        ramify_fail(turn->lp,
                    "the process %s takes or puts an item that is not among its variables; make "
                    "it a field of `my`",
                    turn->name);
    process_locate(turn, store, sizeof *store);
    check_size(turn->lp, store, size);
    return (uint32_t)offset;
}

/* Wakes the first in line, and returns its item. */
static void *serve(ramify_lp *lp, void *state, const ramify_line *line, size_t size)
{
    ramify_handle handle = line->first;
    struct process *first = process_open(lp, handle);
    size_t offset = sizeof *first + first->amount;
    process_wake(lp, state, first, RAMIFY_DONE);
    return ramify_write(lp, handle, offset, size);
}

bool ramify_offer(ramify_lp *lp, void *state, ramify_store *store, const void *item, size_t size)
{
    check_size(lp, store, size);
    if (store->takers.count)
        memcpy(serve(lp, state, &store->takers, size), item, size);
    else if (!store->capacity || store->items.count < store->capacity)
        memcpy(ramify_queue_push(lp, &store->items, size), item, size);
    else
        return false;
    return true;
}

bool ramify_wait_for_room(struct ramify_turn *turn, int place, ramify_store *store,
                          const void *item, size_t size, double timeout)
{
    uint32_t offset = locate_item(turn, store, item, size);
    if (!process_may_wait(turn, timeout) || ramify_offer(turn->lp, turn->state, store, item, size))
        return false;
    process_of_turn(turn)->amount = offset;
    return process_wait(turn, place, WAIT_ROOM, &store->putters, timeout);
}

bool ramify_wait_for_item(struct ramify_turn *turn, int place, ramify_store *store, void *item,
                          size_t size, double timeout)
{
    ramify_lp *lp = turn->lp;
    uint32_t offset = locate_item(turn, store, item, size);
    if (!process_may_wait(turn, timeout))
        return false;
    if (!store->items.count) {
        process_of_turn(turn)->amount = offset;
        return process_wait(turn, place, WAIT_ITEM, &store->takers, timeout);
    }
    ramify_queue_pop(lp, &store->items, item);
    if (store->putters.count) {
        const void *waiting = serve(lp, turn->state, &store->putters, size);
        memcpy(ramify_queue_push(lp, &store->items, size), waiting, size);
    }
    return false;
}
