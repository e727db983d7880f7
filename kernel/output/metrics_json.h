/* Each scenario's metrics, rounded to doubles, as the statistics show them. */
#ifndef KERNEL_OUTPUT_METRICS_JSON_H
#define KERNEL_OUTPUT_METRICS_JSON_H

#include "kernel/output/scenario.h"

/* A run's sums, grouped by name. */
struct metric_columns {
    const struct effect **sums; /* sorted by name */
    struct metric_column {
        size_t first, end; /* in `sums` */
        json_t *key;       /* the name in UTF-8, unlike that of any other column */
        bool overflowed;   /* in some scenario */
    } * items;
    size_t count, capacity;
};

struct metric_columns metric_columns_of(const struct metrics *metrics);
/* Puts the totals of each scenario that was not dropped into its entry of `results`: under
 * "metrics", or "incomplete_metrics" if it failed. Those that no double can hold go under
 * "overflowed_metrics", as "inf" or "-inf". */
void metric_columns_describe(struct metric_columns *columns, const struct scenario_list *scenarios,
                             json_t *results);
/* Appends a message for each metric that has overflowed. */
void metric_columns_warn(const struct metric_columns *columns, json_t *warnings);
void metric_columns_release(struct metric_columns *columns);

#endif
