/* A rank's committed metrics: an exact sum for each set of scenarios and name.
 *
 * A scenario that fails keeps the metrics that were reported before the failure, as it keeps the
 * records. But a rank may commit events past a failure of which it has not heard yet. So an event's
 * metric waits until every ending up to its time is known, and then counts only in the scenarios
 * that had not failed. Every LP's init handler runs even if another's fails, and so does its finish
 * handler, so their metrics need not wait. */
#ifndef KERNEL_OUTPUT_METRICS_H
#define KERNEL_OUTPUT_METRICS_H

#include "kernel/base/buffer.h"
#include "kernel/base/map.h"
#include "kernel/event/metric.h"

struct endings;

struct metrics {
    struct effect_list sums; /* their place is all zeros, as if they came from an init handler */
    struct map indices;      /* in `sums`, from 1, by a hash of set and name */
    struct buffer waiting;   /* effects from `head` on, in the order of their commits */
    size_t head;
    set_id failed_before_finish;
};

/* Takes in a metric of an init or finish handler, or a sum. */
void metrics_add_now(struct metrics *metrics, const struct endings *endings,
                     const struct effect *metric);
/* Sums up what waits, as far as the first metric from `time` or later. Every ending before that
 * time must be known. */
void metrics_settle(struct metrics *metrics, const struct endings *endings, ramify_time time);
/* Sums up all that waits. Finish handlers will count only outside the `failed` scenarios. */
void metrics_begin_finish(struct metrics *metrics, const struct endings *endings, set_id failed);
/* Leaves it empty, and fit for use. */
void metrics_release(struct metrics *metrics);

/* Takes in any metric: from a handler, from another rank or from a checkpoint. */
HOT void metrics_add(struct metrics *metrics, const struct endings *endings,
                     const struct effect *metric)
{
    if (metric->place.depth == DEPTH_OF_FINISH || place_is_of_init(&metric->place))
        metrics_add_now(metrics, endings, metric);
    else
        memcpy(buffer_extend(&metrics->waiting, effect_size(metric)), metric, effect_size(metric));
}

static inline size_t metrics_waiting_bytes(const struct metrics *metrics)
{
    return metrics->waiting.size - metrics->head;
}

/* The waiting metric after `previous`, or the first if that is NULL. NULL after the last. */
static inline const struct effect *metrics_next_waiting(const struct metrics *metrics,
                                                        const struct effect *previous)
{
    size_t at = metrics->head;
    if (previous)
        at = (size_t)((const char *)previous - metrics->waiting.data) + effect_size(previous);
    return at < metrics->waiting.size ? (const void *)(metrics->waiting.data + at) : NULL;
}

#endif
