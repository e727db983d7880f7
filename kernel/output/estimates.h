/* Each alternative's means over the replications, and their differences from the baseline.
 *
 * Only a scenario that ran to its end counts towards a mean, and only if the baseline of its seed
 * did too does it count towards a difference. Scenarios of one seed share their random numbers, so
 * the paired difference is usually known far better than either mean. */
#ifndef KERNEL_OUTPUT_ESTIMATES_H
#define KERNEL_OUTPUT_ESTIMATES_H

#include "kernel/output/comparison.h"

/* A mean and its 95% interval. What is not known is NaN: the mean if `count` is 0, and the interval
 * if it is below 2. */
struct interval {
    size_t count;
    double mean, low, high;
};

struct estimate {
    const struct alternative *alternative;
    size_t measure, field;
    struct interval value, difference;
};

typedef void estimate_taker(void *context, const struct estimate *estimate);

/* Shows each alternative's estimates in turn, for the first so many measures. Without `all_fields`,
 * only a measure's first value is shown, which stands for it. */
void estimates_list(const struct comparison *comparison, size_t measures, bool all_fields,
                    estimate_taker *take, void *context);
/* Replaces the contents of `name` by NAME for a measure's first value, or else by NAME.FIELD. */
const char *estimate_name(const struct comparison *comparison, const struct estimate *estimate,
                          struct buffer *name);

/* What --summary and the statistics give of an estimate, after its scenario, metric and n. */
enum { ESTIMATE_COLUMNS = 6 };
extern const char *const ESTIMATE_COLUMN_NAMES[ESTIMATE_COLUMNS];
double estimate_column(const struct estimate *estimate, int column);

/* Fills in every field of every measure in turn, as it counts towards a mean, or with NaN. All
 * are NaN if `outcome` is NULL. */
void estimates_read(const struct comparison *comparison, const struct outcome *outcome,
                    double *values);

/* Writes the CSV of --summary. `expected` may be empty. Returns false with errno set. */
bool estimates_write(FILE *stream, const struct comparison *comparison,
                     const struct comparison *expected);

#endif
