/* An aggregate is what the samples of one name add up to. All its parts are exact sums, counts or
 * extremes, so neither the order of the samples nor the way they were shared out shows in it. */
#ifndef KERNEL_EVENT_AGGREGATE_H
#define KERNEL_EVENT_AGGREGATE_H

#include "kernel/base/sum.h"
#include "kernel/event/sample.h"

enum {
    /* An observation's bucket is its value, rounded to so many bits behind the leading one. That
     * moves it by 2^-7 of itself at most, which is 0.8%, and whole numbers up to 128 not at all. */
    BUCKET_FRACTION_BITS = 6,
    BUCKET_SHIFT = 52 - BUCKET_FRACTION_BITS,
    /* Buckets are numbered in the order of their values. */
    BUCKET_OF_ZERO = 1 << (63 - BUCKET_SHIFT),
    BUCKETS = 2 * BUCKET_OF_ZERO
};

/* What observations and levels need besides their total. */
struct moments {
    /* Of an observation: the squares. Of a level: each change times its time in ticks. */
    struct accumulator products;
    /* Of an observation. */
    double least, most;
    struct map counts; /* by bucket */
    /* Of a level: the time of its last change. */
    ramify_time latest;
};

struct aggregate {
    name_id name;
    enum measure_kind kind;
    struct accumulator total;
    struct moments *moments; /* NULL for a sum */
};

HOT uint64_t bucket_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    uint64_t steps = ((bits << 1 >> BUCKET_SHIFT) + 1) >> 1, sign = (uint64_t)((int64_t)bits >> 63);
    return BUCKET_OF_ZERO + ((steps ^ sign) - sign);
}

/* The value to which a bucket's observations round. It is infinite for the outermost ones. */
double bucket_value(uint64_t bucket);

/* Makes an empty aggregate. This and the functions that add to one return the number of bytes by
 * which its memory has grown. */
size_t aggregate_init(struct aggregate *aggregate, name_id name, enum measure_kind kind);

HOT size_t aggregate_add_observation(struct aggregate *aggregate, double value)
{
    struct moments *moments = aggregate->moments;
    moments->least = MIN(moments->least, value);
    moments->most = MAX(moments->most, value);
    size_t grown = map_count(&moments->counts, bucket_of(value), 1);
    /* Shares and waits are mostly zeros, which add nothing. */
    if (value == 0)
        return grown;
    struct term term = term_of(value);
    return grown + accumulator_add(&aggregate->total, term) +
           accumulator_add_product(&moments->products, term, term);
}

HOT size_t aggregate_add_change(struct aggregate *aggregate, double change, ramify_time time)
{
    struct moments *moments = aggregate->moments;
    struct term term = term_of(change);
    moments->latest = MAX(moments->latest, time);
    return accumulator_add(&aggregate->total, term) +
           accumulator_add_product(&moments->products, term, term_of_integer(time));
}

/* Adds another aggregate of the same kind. */
size_t aggregate_merge(struct aggregate *aggregate, const struct aggregate *other);
/* Adds only the other's exact sums, or subtracts them if `sign` is -1. */
size_t aggregate_merge_sums(struct aggregate *aggregate, const struct aggregate *other, int sign);
/* What it has allocated. */
size_t aggregate_bytes(const struct aggregate *aggregate);
void aggregate_release(struct aggregate *aggregate);

/* Builds an effect of the kind EFFECT_AGGREGATE in `bytes`. */
const struct effect *aggregate_write(struct buffer *bytes, const struct aggregate *aggregate,
                                     set_id set, const char *name);
/* Reads such an effect, or an EFFECT_OLD_METRIC, into a new aggregate that has no number and that
 * the caller must release. Returns the name, or NULL if the effect is malformed. */
const char *aggregate_read(const struct effect *effect, struct aggregate *aggregate);

#endif
