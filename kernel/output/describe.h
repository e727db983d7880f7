/* The figures that describe a measure, from a running sum of its aggregates. An aggregate can be
 * taken out of the sum again, so neighbouring scenarios need not each add up all of theirs. */
#ifndef KERNEL_OUTPUT_DESCRIBE_H
#define KERNEL_OUTPUT_DESCRIBE_H

#include "kernel/event/aggregate.h"

/* All zeros is empty. */
struct running_sum {
    struct accumulator total, products, scratch;
    uint64_t count;   /* of observations */
    uint64_t *counts; /* by bucket */
    struct {
        uint32_t *items;
        size_t count, capacity;
    } buckets; /* all that it may come to use, in their order */
};

/* What cannot be taken out of a sum again, and so is left to the caller. */
struct extremes {
    double least, most; /* of an observation */
    /* Of a level: the times between which it is averaged. No change lies outside them. */
    ramify_time from, until;
};

/* The names of a kind's figures, in their order. The list ends with NULL. */
const char *const *figure_names(enum measure_kind kind);

/* Readies a sum that holds nothing for some of these aggregates of one name. */
void running_sum_prepare(struct running_sum *sum, const struct aggregate *const *aggregates,
                         size_t count);
/* Adds an aggregate if `sign` is 1, and takes it out if it is -1. */
void running_sum_apply(struct running_sum *sum, const struct aggregate *aggregate, int sign);
/* Writes the figures. There must be an observation, or a level's span must not be empty. */
void running_sum_describe(struct running_sum *sum, enum measure_kind kind, struct extremes extremes,
                          double *figures);
void running_sum_release(struct running_sum *sum);

#endif
