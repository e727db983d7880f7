#include "kernel/lp/lender.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/fenced.h"
#include "kernel/base/map.h"
#include "kernel/base/memory.h"
#include "kernel/base/poison.h"
#include "kernel/lp/loan.h"

enum {
    /* So many loans of a run get pages of their own. Later ones share, since a process may have
     * only some 65,000 mappings. */
    PRIVATE_LOANS = 32,
    PRIVATE_RED_ZONE = 1024, /* the least bytes on each side of such a loan */
    SHARED_RED_ZONE = 64,    /* bytes; small, because one handler may take millions of loans */
    /* Shared areas double from the one size to the other, in bytes. */
    FIRST_SHARED_AREA = 64 << 10,
    LARGEST_SHARED_AREA = 64 << 20
};

/* In the map's keys, this offset stands for a whole block, and the next for its latest item. */
enum { WHOLE_BLOCK = RAMIFY_MAX_BYTES + 1, LATEST_ITEM };

struct lender {
    bool watched; /* by a tool, which should be the one to report an access */
    enum pass pass;
    struct pattern patterns[2];
    struct {
        struct loan *items;
        size_t count, capacity;
    } loans;
    struct {
        struct fenced *items;
        size_t count, capacity; /* those past `count` are kept for later runs */
    } areas;
    size_t shared_used; /* bytes of the last area */
    struct map on_heap; /* live loans, from 1, by handle and offset */
    void (*leave)(ramify_lp *lp);
    ramify_lp *lp;
    char *fault;
    const void *volatile fence_met; /* the address of an access that faulted */
};

struct lender *lender_create(void)
{
    struct lender *lender = memory_zeroed(1, sizeof *lender);
    lender->watched = poison_is_watched();
    pattern_init(&lender->patterns[PASS_FIRST], PASS_FIRST);
    pattern_init(&lender->patterns[PASS_SECOND], PASS_SECOND);
    return lender;
}

void lender_destroy(struct lender *lender)
{
    if (!lender)
        return;
    for (size_t i = 0; i < lender->areas.capacity; i++)
        fenced_release(&lender->areas.items[i]);
    free(lender->areas.items);
    free(lender->loans.items);
    free(lender);
}

void lender_begin(struct lender *lender, enum pass pass, void (*leave)(ramify_lp *lp),
                  ramify_lp *lp)
{
    lender->pass = pass;
    lender->leave = leave;
    lender->lp = lp;
}

static const struct pattern *pattern_of(const struct lender *lender)
{
    return &lender->patterns[lender->pass];
}

/* ---- Placing loans -------------------------------------------------------------------------- */

static void place_privately(struct lender *lender, struct loan *loan)
{
    struct fenced *area = APPEND(&lender->areas);
    size_t size = align8(loan->region.size);
    fenced_resize(area, size + 2 * PRIVATE_RED_ZONE + 8);
    if (lender->pass == PASS_FIRST)
        loan->before = PRIVATE_RED_ZONE;
    else
        loan->before = area->size - size - (lender->watched ? PRIVATE_RED_ZONE : 0);
    loan->bytes = area->bytes + loan->before;
    loan->after = area->size - loan->before - loan->region.size;
}

static void place_shared(struct lender *lender, struct loan *loan)
{
    loan->before = SHARED_RED_ZONE + (lender->pass == PASS_FIRST ? 0 : 8);
    size_t span = loan->before + align8(loan->region.size) + SHARED_RED_ZONE;
    size_t last =
        lender->areas.count > PRIVATE_LOANS ? lender->areas.items[lender->areas.count - 1].size : 0;
    if (!last || lender->shared_used + span > last) {
        size_t usual = MIN(MAX(2 * last, FIRST_SHARED_AREA), LARGEST_SHARED_AREA);
        fenced_resize(APPEND(&lender->areas), MAX(usual, span));
        lender->shared_used = 0;
    }
    char *area = lender->areas.items[lender->areas.count - 1].bytes;
    loan->bytes = area + lender->shared_used + loan->before;
    loan->after = span - loan->before - loan->region.size;
    lender->shared_used += span;
}

static bool is_private(const struct lender *lender, const struct loan *loan)
{
    return loan - lender->loans.items < PRIVATE_LOANS;
}

static struct loan *lend(struct lender *lender, struct region region)
{
    struct loan *loan = APPEND(&lender->loans);
    *loan = (struct loan){.region = region};
    if (is_private(lender, loan))
        place_privately(lender, loan);
    else
        place_shared(lender, loan);
    loan_fill(loan, pattern_of(lender));
    if (lender->watched && is_private(lender, loan))
        loan_label(loan);
    return loan;
}

void *lender_lend(struct lender *lender, struct region region)
{
    return lend(lender, region)->bytes;
}

/* ---- Loans from the heap -------------------------------------------------------------------- */

static _Noreturn void give_up(struct lender *lender, const struct loan *loan, struct fault fault)
{
    if (!lender->fault)
        lender->fault = region_explain(&loan->region, fault);
    lender->leave(lender->lp);
    __builtin_unreachable();
}

static uint64_t key_of(ramify_handle handle, size_t offset)
{
    return (uint64_t)handle << 32 | offset;
}

static struct loan *loan_numbered(const struct lender *lender, size_t number)
{
    return number ? &lender->loans.items[number - 1] : NULL;
}

static struct loan *find(const struct lender *lender, ramify_handle handle, size_t offset)
{
    return loan_numbered(lender, map_get(&lender->on_heap, key_of(handle, offset)));
}

static void *open_range(struct lender *lender, struct loan *loan, size_t offset, size_t size,
                        bool writable)
{
    struct fault fault;
    if (loan->region.kind == REGION_BLOCK)
        unpoison(loan->bytes + offset, size);
    if (writable && !loan_open(loan, offset, size, &fault))
        give_up(lender, loan, fault);
    return loan->bytes + offset;
}

/* A handler that reads a container's whole block must see what it has written to the items. */
static void show_items(const struct lender *lender, const struct loan *block)
{
    for (const struct loan *item = find(lender, block->region.handle, LATEST_ITEM); item;
         item = loan_numbered(lender, item->older_item)) {
        char *place = block->bytes + (item->region.home - block->region.home);
        if (item->region.writable) {
            unpoison(place, item->region.size);
            memcpy(place, item->bytes, item->region.size);
            memcpy(item->region.home, item->bytes, item->region.size);
        }
    }
}

void *lender_lend_block(struct lender *lender, struct region block, size_t offset, size_t size)
{
    struct loan *loan = find(lender, block.handle, WHOLE_BLOCK);
    if (!loan) {
        loan = lend(lender, block);
        loan->region.writable = false;
        poison(loan->bytes, block.size);
        map_set(&lender->on_heap, key_of(block.handle, WHOLE_BLOCK), lender->loans.count);
    }
    show_items(lender, loan);
    return open_range(lender, loan, offset, size, block.writable);
}

void *lender_lend_item(struct lender *lender, struct region item, size_t offset)
{
    struct loan *loan = find(lender, item.handle, offset);
    struct loan *block = find(lender, item.handle, WHOLE_BLOCK);
    if (loan && loan->region.size == item.size)
        return open_range(lender, loan, 0, item.size, item.writable);
    if (block)
        return open_range(lender, block, offset, item.size, item.writable);
    loan = lend(lender, item);
    loan->older_item = map_get(&lender->on_heap, key_of(item.handle, LATEST_ITEM));
    loan->offset = offset;
    map_set(&lender->on_heap, key_of(item.handle, LATEST_ITEM), lender->loans.count);
    map_set(&lender->on_heap, key_of(item.handle, offset), lender->loans.count);
    return loan->bytes;
}

static void recall(struct lender *lender, struct loan *loan, size_t offset)
{
    struct fault fault;
    if (!loan_is_intact(loan, pattern_of(lender), &fault) || !loan_write_back(loan, &fault))
        give_up(lender, loan, fault);
    map_set(&lender->on_heap, key_of(loan->region.handle, offset), 0);
    loan_expire(loan, pattern_of(lender));
    loan->sealed = is_private(lender, loan) && !lender->watched;
    if (loan->sealed)
        fenced_resize(&lender->areas.items[loan - lender->loans.items], 0);
}

void lender_recall(struct lender *lender, ramify_handle handle)
{
    struct loan *block = find(lender, handle, WHOLE_BLOCK);
    if (block)
        recall(lender, block, WHOLE_BLOCK);
    for (struct loan *item = find(lender, handle, LATEST_ITEM); item;
         item = loan_numbered(lender, item->older_item))
        recall(lender, item, item->offset);
    map_set(&lender->on_heap, key_of(handle, LATEST_ITEM), 0);
}

/* ---- Finding faults ------------------------------------------------------------------------- */

/* The loan nearest to the address among those of the area that covers it, or NULL. */
static const struct loan *loan_near(const struct lender *lender, const void *address)
{
    const struct fenced *area = NULL;
    for (size_t i = 0; i < lender->areas.count; i++)
        if (fenced_covers(&lender->areas.items[i], address))
            area = &lender->areas.items[i];
    const struct loan *nearest = NULL;
    for (size_t i = 0; area && i < lender->loans.count; i++) {
        const struct loan *loan = &lender->loans.items[i];
        if (fenced_covers(area, loan->bytes) &&
            (!nearest || (uintptr_t)address >= (uintptr_t)(loan->bytes - loan->before)))
            nearest = loan;
    }
    return nearest;
}

bool lender_note_fence(struct lender *lender, const void *address)
{
    if (!loan_near(lender, address))
        return false;
    lender->fence_met = address;
    return true;
}

char *lender_explain(const struct lender *lender, const void *address)
{
    const struct loan *loan = loan_near(lender, address);
    return loan ? region_explain(&loan->region, loan_fault_at(loan, address)) : NULL;
}

static char *find_damage(const struct lender *lender)
{
    for (size_t i = 0; i < lender->loans.count; i++) {
        const struct loan *loan = &lender->loans.items[i];
        struct fault fault;
        if (!loan->sealed && !loan_is_intact(loan, pattern_of(lender), &fault)) {
            fault.farthest &= !lender->fence_met;
            return region_explain(&loan->region, fault);
        }
    }
    return lender->fence_met ? lender_explain(lender, lender->fence_met) : NULL;
}

/* The newest loan goes first, so that a block does not undo the changes to its items. */
static char *write_back(const struct lender *lender, bool abandoned)
{
    for (size_t i = lender->loans.count; i--;) {
        const struct loan *loan = &lender->loans.items[i];
        bool outgoing = loan->region.kind == REGION_SENT || loan->region.kind == REGION_PUBLISHED;
        struct fault fault;
        if (!loan->expired && !(abandoned && outgoing) && !loan_write_back(loan, &fault))
            return region_explain(&loan->region, fault);
    }
    return NULL;
}

char *lender_end(struct lender *lender, bool abandoned)
{
    char *fault = lender->fault ? lender->fault : find_damage(lender);
    if (!fault)
        fault = write_back(lender, abandoned);
    for (size_t i = 0; i < lender->loans.count; i++) {
        const struct loan *loan = &lender->loans.items[i];
        free(loan->opened);
        poison(loan->bytes, loan->region.size);
        if (lender->watched && is_private(lender, loan))
            loan_drop_labels(loan);
    }
    map_release(&lender->on_heap);
    lender->loans.count = lender->areas.count = 0;
    lender->fault = NULL;
    lender->fence_met = NULL;
    return fault;
}
