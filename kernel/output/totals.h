/* What the committed events add up to, by set of scenarios. Everything here is a sum or a minimum,
 * so neither the order of commits nor the way the sets were cut can show in a scenario's result. */
#ifndef KERNEL_OUTPUT_TOTALS_H
#define KERNEL_OUTPUT_TOTALS_H

#include "kernel/base/map.h"
#include "kernel/output/metrics.h"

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

static inline struct tally tally_negated(struct tally tally)
{
    return (struct tally){-tally.events, -tally.digest, -tally.pending};
}

struct totals {
    /* By set. That of SET_NONE belongs to no scenario, and keeps the sum of all `events` equal to
     * the events that ran, when one set's tally has been spread over several. */
    struct tally *tallies;
    size_t tally_count;
    struct metrics metrics;
    struct effect_list questions; /* one per set and decision, at its earliest place */
    struct effect_list warnings;  /* one per set and topic, likewise */
    struct map places;            /* of both, by a hash of what makes them one */
};

static inline struct tally *totals_tally(struct totals *totals, set_id set)
{
    if (UNLIKELY(set >= totals->tally_count))
        totals->tallies =
            pages_grow(totals->tallies, &totals->tally_count, set + 1, sizeof(struct tally));
    return &totals->tallies[set];
}

HOT void totals_prefetch(const struct totals *totals, set_id set)
{
    if (set < totals->tally_count)
        __builtin_prefetch(&totals->tallies[set], 1);
}

/* Whether a set has a tally or an aggregate. */
static inline bool totals_has_sums(const struct totals *totals, set_id set)
{
    const struct shelves *by_set = &totals->metrics.by_set;
    return (set < totals->tally_count && !tally_is_empty(&totals->tallies[set])) ||
           (set < by_set->count && by_set->items[set]);
}

static inline void totals_move_tally(struct totals *totals, set_id from, set_id to)
{
    struct tally tally = totals->tallies[from];
    totals->tallies[from] = (struct tally){0};
    tally_add(totals_tally(totals, to), &tally);
}

/* Takes in a question or a warning. */
void totals_add(struct totals *totals, const struct effect *effect);
/* Adds to a set's tally, but leaves the sum of all events as it is. */
void totals_shift(struct totals *totals, set_id set, struct tally more);
uint64_t totals_events(const struct totals *totals);
/* Forgets tallies and metrics. */
void totals_clear_sums(struct totals *totals);
void totals_release(struct totals *totals);

#endif
