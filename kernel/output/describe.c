#include "kernel/output/describe.h"

#include <math.h>
#include <stdlib.h>

/* Places among the figures of an observation, and of a level. */
enum { MEAN, COUNT, DEVIATION, LEAST, MOST, FIRST_QUANTILE };
enum { FINAL = MEAN + 1 };

static const uint64_t PERCENTS[] = {1, 5, 10, 25, 50, 75, 90, 95, 99};

const char *const *figure_names(enum measure_kind kind)
{
    static const char *const sum[] = {"total", NULL}, *const level[] = {"mean", "final", NULL};
    static const char *const observation[] = {"mean", "count", "deviation", "least", "most",
                                              "p01",  "p05",   "p10",       "p25",   "p50",
                                              "p75",  "p90",   "p95",       "p99",   NULL};
    return kind == MEASURE_SUM ? sum : kind == MEASURE_LEVEL ? level : observation;
}

static int compare_buckets(const void *a, const void *b)
{
    return (int)*(const uint32_t *)a - (int)*(const uint32_t *)b;
}

/* `counts` is all zeros by now, so it can serve to mark the buckets that are listed. */
void running_sum_prepare(struct running_sum *sum, const struct aggregate *const *aggregates,
                         size_t count)
{
    sum->buckets.count = 0;
    for (size_t i = 0; i < count && aggregates[i]->kind == MEASURE_OBSERVATION; i++) {
        if (!sum->counts)
            sum->counts = memory_zeroed(BUCKETS, sizeof *sum->counts);
        const struct map *counts = &aggregates[i]->moments->counts;
        for (const struct map_cell *cell = NULL; (cell = map_next(counts, cell));)
            if (!sum->counts[cell->key]++)
                *APPEND(&sum->buckets) = (uint32_t)cell->key;
    }
    for (size_t i = 0; i < sum->buckets.count; i++)
        sum->counts[sum->buckets.items[i]] = 0;
    if (sum->buckets.count)
        qsort(sum->buckets.items, sum->buckets.count, sizeof *sum->buckets.items, compare_buckets);
}

void running_sum_apply(struct running_sum *sum, const struct aggregate *aggregate, int sign)
{
    const struct moments *moments = aggregate->moments;
    accumulator_merge(&sum->total, &aggregate->total, sign);
    if (!moments)
        return;
    accumulator_merge(&sum->products, &moments->products, sign);
    for (const struct map_cell *cell = NULL; (cell = map_next(&moments->counts, cell));) {
        sum->counts[cell->key] += (uint64_t)sign * cell->value;
        sum->count += (uint64_t)sign * cell->value;
    }
}

/* Each change counts from its own time to the end. */
static void describe_level(struct running_sum *sum, struct extremes span, double *figures)
{
    struct accumulator *area = &sum->scratch;
    accumulator_add_multiple(area, &sum->total, span.until);
    accumulator_merge(area, &sum->products, -1);
    figures[MEAN] = accumulator_quotient(area, (uint64_t)(span.until - span.from));
    figures[FINAL] = accumulator_quotient(&sum->total, 1);
    accumulator_clear(area);
}

/* The variance is the gap between n times the sum of squares and the square of the sum, over
 * n (n - 1). The gap is exact, so it loses nothing to cancellation. */
static double deviation(struct running_sum *sum)
{
    struct accumulator *gap = &sum->scratch;
    double count = (double)sum->count;
    accumulator_add_multiple(gap, &sum->products, -(int64_t)(sum->count & INT64_MAX));
    accumulator_add_times(gap, &sum->total, &sum->total);
    double value = count > 1 ? accumulator_root(gap, count * (count - 1)) : 0;
    accumulator_clear(gap);
    return value;
}

/* A quantile is the least observation that so many percent of them do not exceed. */
static void describe_observation(struct running_sum *sum, struct extremes extremes, double *figures)
{
    uint64_t count = sum->count, below = 0;
    figures[MEAN] = accumulator_quotient(&sum->total, count);
    figures[COUNT] = (double)count;
    figures[DEVIATION] = deviation(sum);
    /* Adding zero turns -0 into 0. Which of the two is an extreme depends on their order. */
    figures[LEAST] = extremes.least + 0.0;
    figures[MOST] = extremes.most + 0.0;
    size_t next = 0;
    for (size_t i = 0; i < sizeof PERCENTS / sizeof *PERCENTS; i++) {
        uint64_t rank = count / 100 * PERCENTS[i] + (count % 100 * PERCENTS[i] + 99) / 100;
        while (below < rank && next < sum->buckets.count)
            below += sum->counts[sum->buckets.items[next++]];
        double value = bucket_value(sum->buckets.items[next - 1]);
        figures[FIRST_QUANTILE + i] = fmin(fmax(value, figures[LEAST]), figures[MOST]);
    }
}

void running_sum_describe(struct running_sum *sum, enum measure_kind kind, struct extremes extremes,
                          double *figures)
{
    if (kind == MEASURE_SUM)
        *figures = accumulator_quotient(&sum->total, 1);
    else if (kind == MEASURE_LEVEL)
        describe_level(sum, extremes, figures);
    else
        describe_observation(sum, extremes, figures);
}

void running_sum_release(struct running_sum *sum)
{
    accumulator_release(&sum->total);
    accumulator_release(&sum->products);
    accumulator_release(&sum->scratch);
    free(sum->counts);
    free(sum->buckets.items);
}
