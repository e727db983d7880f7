/* A rank's committed metrics, observations and levels: an aggregate for each set of scenarios and
 * name.
 *
 * A scenario that fails keeps the samples that were reported before the failure, as it keeps the
 * records. But a rank may commit events past a failure of which it has not heard yet. So an event's
 * sample waits until every ending up to its time is known, and then counts only in the scenarios
 * that had not failed. Every LP's init handler runs even if another's fails, and so does its finish
 * handler, so their samples need not wait. */
#ifndef KERNEL_OUTPUT_METRICS_H
#define KERNEL_OUTPUT_METRICS_H

#include "kernel/output/shelves.h"

struct endings;
struct model;
struct set_marks;

/* All zeros is empty. */
struct metrics {
    struct shelves by_set; /* visit, merge and forget a set's aggregates through shelves.h */
    struct sample_queue waiting;
};

/* Takes in a sample of an init or finish handler. */
void metrics_add_now(struct metrics *metrics, const struct model *model,
                     const struct sample *sample);
/* Adds up what waits, as far as the first sample from `time` or later. Every ending before that
 * time must be known. */
void metrics_settle(struct metrics *metrics, struct endings *endings, ramify_time time);
/* Leaves it empty, and fit for use. It forgets the names too, so no sample may be left elsewhere.
 */
void metrics_release(struct metrics *metrics);

/* Shows `take` every aggregate and waiting sample, as an effect that means the same on any rank. */
void metrics_export(const struct metrics *metrics,
                    void (*take)(void *context, const struct effect *effect), void *context);
/* The same without the waiting samples. */
void metrics_export_aggregates(const struct metrics *metrics,
                               void (*take)(void *context, const struct effect *effect),
                               void *context);
/* Takes in such an effect, from another rank or a checkpoint. */
void metrics_import(struct metrics *metrics, const struct effect *effect);
/* Marks the sets of the waiting samples. */
void metrics_mark_sets(const struct metrics *metrics, struct set_marks *marks);

static inline size_t metrics_waiting_bytes(const struct metrics *metrics)
{
    return metrics->waiting.committed.size - metrics->waiting.head;
}

static inline size_t metrics_bytes(const struct metrics *metrics)
{
    return metrics_waiting_bytes(metrics) + metrics->waiting.names.bytes + metrics->by_set.bytes;
}

#endif
