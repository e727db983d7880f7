/* A batch is the scenarios that one run covers: for some decisions, only a range of their options.
 *
 * The batches of a study are disjoint and cover every conceivable set of answers. A scenario that
 * never asks one of those decisions runs in each batch that differs only there, and belongs to the
 * one whose range starts at 0. So any split gives the right results, and a poor one only costs
 * time.
 */
#ifndef KERNEL_MODEL_BATCH_H
#define KERNEL_MODEL_BATCH_H

#include "kernel/base/memory.h"

/* In the study's list of batches, seeds are a range too, like a decision's options. */
#define KEY_OF_REPLICATIONS UINT64_MAX

/* In a run, a range is the options whose numbers share some leading bits. */
struct range {
    uint64_t key; /* of the decision */
    uint32_t first, end;
};

struct batch {
    struct range *items;
    size_t count, capacity;
};

/* NULL if the batch has all the decision's options. */
static inline struct range *batch_find(const struct batch *batch, uint64_t key)
{
    for (size_t i = 0; i < batch->count; i++)
        if (batch->items[i].key == key)
            return &batch->items[i];
    return NULL;
}

/* The bits in which the numbers of its options differ. */
static inline int range_bits(struct range range)
{
    return bit_width(range.end - range.first - 1);
}

/* The options in its first half, which is the larger one. */
static inline uint32_t range_half(struct range range)
{
    return ((uint32_t)1 << range_bits(range)) / 2;
}

#endif
