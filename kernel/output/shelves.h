/* Aggregates by a small number, such as a set's, and by name. Each number in use has a shelf: a
 * hash table of its own, which takes one cache line if it holds one sum. */
#ifndef KERNEL_OUTPUT_SHELVES_H
#define KERNEL_OUTPUT_SHELVES_H

#include "kernel/event/aggregate.h"

struct shelf {
    uint32_t count, mask;
    struct aggregate slots[]; /* mask + 1 of them; a free one has no name */
};

/* All zeros is empty. */
struct shelves {
    struct shelf **items; /* NULL where there is no aggregate */
    size_t count;         /* every number in use is below this */
    size_t bytes;         /* of all this memory; whoever adds to an aggregate adds its growth */
};

/* NULL if there is none. */
struct aggregate *shelves_find(const struct shelves *shelves, uint32_t number, name_id name);
/* The same, but makes an empty one. That may move the other aggregates of this number. */
struct aggregate *shelves_provide(struct shelves *shelves, uint32_t number, name_id name,
                                  enum measure_kind kind);

/* The same, and quicker for an aggregate that exists. Names are numbered in a row, so most lie in
 * the first slot that is tried. */
HOT struct aggregate *shelves_get(struct shelves *shelves, uint32_t number, name_id name,
                                  enum measure_kind kind)
{
    struct shelf *shelf = number < shelves->count ? shelves->items[number] : NULL;
    if (LIKELY(shelf && shelf->slots[name & shelf->mask].name == name))
        return &shelf->slots[name & shelf->mask];
    return shelves_provide(shelves, number, name, kind);
}

/* Fetches the way to one number's shelf, and the shelf of another whose way has been fetched. */
HOT void shelves_prefetch(const struct shelves *shelves, uint32_t later, uint32_t sooner)
{
    if (MAX(later, sooner) >= shelves->count)
        return;
    __builtin_prefetch(&shelves->items[later]);
    __builtin_prefetch(shelves->items[sooner], 1);
}

/* A number's aggregate after `previous`, or its first if that is NULL. NULL after the last. */
const struct aggregate *shelves_next(const struct shelves *shelves, uint32_t number,
                                     const struct aggregate *previous);
/* Adds an aggregate, which may be one of another number, to this number's of the same name. */
void shelves_merge(struct shelves *shelves, uint32_t number, const struct aggregate *aggregate);
/* Applies aggregate_merge_sums() to the aggregate of the same name at each of some numbers. */
void shelves_spread(struct shelves *shelves, const uint32_t *numbers, size_t count,
                    const struct aggregate *sum, int sign);
/* Drops all aggregates of this number. */
void shelves_forget(struct shelves *shelves, uint32_t number);
void shelves_release(struct shelves *shelves);

#endif
