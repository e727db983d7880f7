#include "kernel/output/shelves.h"

#include <stdlib.h>

static size_t shelf_bytes(uint32_t slots)
{
    return sizeof(struct shelf) + slots * sizeof(struct aggregate);
}

static struct shelf *shelf_of(const struct shelves *shelves, uint32_t number)
{
    return number < shelves->count ? shelves->items[number] : NULL;
}

/* The slot with this name, or the free one where it belongs. A full shelf may have neither. */
static struct aggregate *probe(struct shelf *shelf, name_id name)
{
    for (uint32_t step = 0; shelf && step <= shelf->mask; step++) {
        struct aggregate *slot = &shelf->slots[(name + step) & shelf->mask];
        if (slot->name == name || !slot->name)
            return slot;
    }
    return NULL;
}

struct aggregate *shelves_find(const struct shelves *shelves, uint32_t number, name_id name)
{
    struct aggregate *slot = probe(shelf_of(shelves, number), name);
    return slot && slot->name ? slot : NULL;
}

static struct shelf *enlarge(struct shelves *shelves, uint32_t number)
{
    size_t count = shelves->count;
    shelves->items =
        memory_grow(shelves->items, &shelves->count, (size_t)number + 1, sizeof(struct shelf *));
    struct shelf *old = shelves->items[number];
    uint32_t slots = old ? 2 * (old->mask + 1) : 1;
    struct shelf *shelf = memory_zeroed(1, shelf_bytes(slots));
    shelf->count = old ? old->count : 0;
    shelf->mask = slots - 1;
    for (const struct aggregate *aggregate = NULL;
         (aggregate = shelves_next(shelves, number, aggregate));)
        *probe(shelf, aggregate->name) = *aggregate;
    shelves->bytes += (shelves->count - count) * sizeof(struct shelf *) + shelf_bytes(slots) -
                      (old ? shelf_bytes(slots / 2) : 0);
    free(old);
    return shelves->items[number] = shelf;
}

struct aggregate *shelves_provide(struct shelves *shelves, uint32_t number, name_id name,
                                  enum measure_kind kind)
{
    struct aggregate *aggregate = shelves_find(shelves, number, name);
    if (aggregate)
        return aggregate;
    struct shelf *shelf = shelf_of(shelves, number);
    /* A shelf of up to four slots fills up. A larger one keeps about a quarter free. */
    if (!shelf || shelf->count > shelf->mask - shelf->mask / 4)
        shelf = enlarge(shelves, number);
    shelf->count++;
    aggregate = probe(shelf, name);
    shelves->bytes += aggregate_init(aggregate, name, kind);
    return aggregate;
}

const struct aggregate *shelves_next(const struct shelves *shelves, uint32_t number,
                                     const struct aggregate *previous)
{
    const struct shelf *shelf = shelf_of(shelves, number);
    if (!shelf)
        return NULL;
    for (size_t i = previous ? (size_t)(previous - shelf->slots) + 1 : 0; i <= shelf->mask; i++)
        if (shelf->slots[i].name)
            return &shelf->slots[i];
    return NULL;
}

void shelves_merge(struct shelves *shelves, uint32_t number, const struct aggregate *aggregate)
{
    struct aggregate *known = shelves_get(shelves, number, aggregate->name, aggregate->kind);
    shelves->bytes += aggregate_merge(known, aggregate);
}

void shelves_spread(struct shelves *shelves, const uint32_t *numbers, size_t count,
                    const struct aggregate *sum, int sign)
{
    for (size_t i = 0; i < count; i++) {
        struct aggregate *known = shelves_get(shelves, numbers[i], sum->name, sum->kind);
        shelves->bytes += aggregate_merge_sums(known, sum, sign);
    }
}

void shelves_forget(struct shelves *shelves, uint32_t number)
{
    struct shelf *shelf = shelf_of(shelves, number);
    if (!shelf)
        return;
    for (uint32_t i = 0; i <= shelf->mask; i++) {
        shelves->bytes -= aggregate_bytes(&shelf->slots[i]);
        aggregate_release(&shelf->slots[i]);
    }
    shelves->bytes -= shelf_bytes(shelf->mask + 1);
    free(shelf);
    shelves->items[number] = NULL;
}

void shelves_release(struct shelves *shelves)
{
    for (size_t number = 0; number < shelves->count; number++)
        shelves_forget(shelves, (uint32_t)number);
    free(shelves->items);
    *shelves = (struct shelves){0};
}
