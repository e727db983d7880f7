/* What the committed events add up to, by set of scenarios. Everything here is a sum or a minimum,
 * so neither the order of commits nor the way the sets were cut can show in a scenario's result. */
#ifndef KERNEL_OUTPUT_TOTALS_H
#define KERNEL_OUTPUT_TOTALS_H

#include "kernel/base/map.h"
#include "kernel/event/effect.h"

struct tally {
    uint64_t events; /* includes speculative ones, until they are undone */
    uint64_t digest;
    uint64_t pending; /* at the end of the run */
};

static inline bool tally_is_empty(const struct tally *tally)
{
    return !(tally->events | tally->digest | tally->pending);
}

static inline void tally_add(struct tally *sum, const struct tally *more)
{
    sum->events += more->events;
    sum->digest += more->digest;
    sum->pending += more->pending;
}

struct effect_list {
    struct effect **items;
    size_t count, capacity;
};

struct totals {
    struct tally *tallies; /* by set */
    size_t tally_count;
    struct effect_list metrics;   /* one per set and name, with the sum */
    struct effect_list questions; /* one per set and decision, at its earliest place */
    struct map places;            /* of both, by a hash of what makes them one */
};

static inline struct tally *totals_tally(struct totals *totals, set_id set)
{
    if (UNLIKELY(set >= totals->tally_count))
        totals->tallies =
            memory_grow(totals->tallies, &totals->tally_count, set + 1, sizeof(struct tally));
    return &totals->tallies[set];
}

/* Takes in a metric or a question. */
void totals_add(struct totals *totals, const struct effect *effect);
uint64_t totals_events(const struct totals *totals);
/* Forgets tallies and metrics. */
void totals_clear_sums(struct totals *totals);
void totals_release(struct totals *totals);

void effect_list_release(struct effect_list *list);

static inline metric_sum metric_value(const struct effect *metric)
{
    metric_sum sum;
    __builtin_memcpy(&sum, metric->bytes, sizeof sum);
    return sum;
}

static inline const char *metric_name(const struct effect *metric)
{
    return metric->bytes + sizeof(metric_sum);
}

/* Wraps instead of overflowing, so that the order of the terms never matters. */
static inline metric_sum metric_add(metric_sum a, metric_sum b)
{
    metric_sum sum;
    (void)__builtin_add_overflow(a, b, &sum);
    return sum;
}

#endif
