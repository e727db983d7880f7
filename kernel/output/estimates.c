#include "kernel/output/estimates.h"

#include <math.h>
#include <stdlib.h>

#include "kernel/base/cell.h"
#include "kernel/base/digits.h"
#include "kernel/base/student.h"

/* A scenario's readings, as far as they have not been passed. */
struct cursor {
    const struct outcome *outcome; /* NULL for a baseline that did not run to its end */
    const struct measured *next;
};

struct estimator {
    const struct comparison *comparison;
    struct pair {
        struct cursor own, baseline;
    } * pairs;
    size_t count;
    double *values, *differences;
    double quantiles[STUDENT_LARGE]; /* by degrees of freedom; 0 until it is needed */
};

static struct cursor cursor_of(const struct outcome *outcome)
{
    return (struct cursor){outcome, outcome ? outcome_readings(outcome) : NULL};
}

/* A total to which nothing was added is 0, and so is the count of no observations, but they have no
 * mean. A level that never changed is 0, if the scenario is known to have outlasted the warm-up. */
static double unreported(const struct comparison *comparison, const struct estimate *estimate,
                         const struct outcome *outcome)
{
    enum reading_kind kind = comparison->outcomes->measures.items[estimate->measure].kind;
    if (kind == READING_LEVEL)
        return isfinite(outcome->time) && outcome->time > comparison->warmup ? 0 : NAN;
    return kind == READING_SUM || strcmp(reading_fields(kind)[estimate->field], "count") == 0 ? 0
                                                                                              : NAN;
}

/* Measures must be asked for in their order. Returns NaN if there is no value. */
static double read_value(const struct comparison *comparison, const struct estimate *estimate,
                         struct cursor *cursor)
{
    if (!cursor->outcome)
        return NAN;
    const char *end = outcome_error(cursor->outcome);
    for (; (const char *)cursor->next < end && cursor->next->measure <= estimate->measure;
         cursor->next = (const void *)(cursor->next->values + cursor->next->count))
        if (cursor->next->measure == estimate->measure)
            return cursor->next->values[estimate->field];
    return unreported(comparison, estimate, cursor->outcome);
}

void estimates_read(const struct comparison *comparison, const struct outcome *outcome,
                    double *values)
{
    const struct outcomes *outcomes = comparison->outcomes;
    struct cursor cursor = cursor_of(outcome);
    for (struct estimate at = {0}; at.measure < outcomes->measures.count; at.measure++)
        for (at.field = 0; at.field < outcomes->measures.items[at.measure].fields; at.field++)
            *values++ = read_value(comparison, &at, &cursor);
}

static double quantile(struct estimator *estimator, size_t degrees)
{
    if (degrees >= STUDENT_LARGE)
        return student_95(degrees);
    if (!estimator->quantiles[degrees])
        estimator->quantiles[degrees] = student_95(degrees);
    return estimator->quantiles[degrees];
}

/* Sums are taken around the first value, so that equal values have exactly that mean and no spread.
 * They are long doubles, in which the squares of tiny probabilities do not vanish. */
static struct interval interval_of(struct estimator *estimator, const double *values, size_t count)
{
    if (count < 2)
        return (struct interval){count, count ? *values : NAN, NAN, NAN};
    long double origin = isfinite(*values) ? *values : 0, sum = 0, squares = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i] - origin;
    long double mean = origin + sum / count;
    for (size_t i = 0; i < count; i++)
        squares += (values[i] - mean) * (values[i] - mean);
    long double half = quantile(estimator, count - 1) * sqrtl(squares / (count - 1) / count);
    return (struct interval){count, (double)mean, (double)(mean - half), (double)(mean + half)};
}

static void fill_in(struct estimator *estimator, struct estimate *estimate)
{
    size_t values = 0, differences = 0;
    for (struct pair *pair = estimator->pairs; pair < estimator->pairs + estimator->count; pair++) {
        double value = read_value(estimator->comparison, estimate, &pair->own);
        double base = read_value(estimator->comparison, estimate, &pair->baseline);
        if (!isnan(value))
            estimator->values[values++] = value;
        if (!isnan(value - base))
            estimator->differences[differences++] = value - base;
    }
    estimate->value = interval_of(estimator, estimator->values, values);
    estimate->difference = interval_of(estimator, estimator->differences, differences);
}

static void pair_up(struct estimator *estimator, const struct alternative *alternative)
{
    const struct replicate *member = &estimator->comparison->members[alternative->first];
    estimator->count = 0;
    for (const struct replicate *end = member + alternative->count; member < end; member++) {
        const struct outcome *baseline = estimator->comparison->baselines[member->seed];
        if (outcome_is_whole(member->outcome))
            estimator->pairs[estimator->count++] =
                (struct pair){cursor_of(member->outcome), cursor_of(baseline)};
    }
}

void estimates_list(const struct comparison *comparison, size_t measures, bool all_fields,
                    estimate_taker *take, void *context)
{
    size_t most = 0;
    for (size_t i = 0; i < comparison->count; i++)
        most = MAX(most, comparison->items[i].count);
    struct estimator estimator = {comparison, memory_zeroed(most, sizeof *estimator.pairs),
                                  .values = memory_zeroed(most, sizeof(double)),
                                  .differences = memory_zeroed(most, sizeof(double))};
    for (size_t i = 0; i < comparison->count; i++) {
        struct estimate estimate = {.alternative = &comparison->items[i]};
        pair_up(&estimator, estimate.alternative);
        for (; estimate.measure < measures; estimate.measure++) {
            size_t fields = comparison->outcomes->measures.items[estimate.measure].fields;
            for (estimate.field = 0; estimate.field < (all_fields ? fields : 1); estimate.field++) {
                fill_in(&estimator, &estimate);
                take(context, &estimate);
            }
        }
    }
    free(estimator.pairs);
    free(estimator.values);
    free(estimator.differences);
}

const char *estimate_name(const struct comparison *comparison, const struct estimate *estimate,
                          struct buffer *name)
{
    const struct measure *measure = &comparison->outcomes->measures.items[estimate->measure];
    name->size = 0;
    buffer_append_text(name, measure->key);
    if (estimate->field) {
        buffer_append_text(name, ".");
        buffer_append_text(name, reading_fields(measure->kind)[estimate->field]);
    }
    buffer_append(name, "", 1);
    return name->data;
}

const char *const ESTIMATE_COLUMN_NAMES[ESTIMATE_COLUMNS] = {
    "mean", "low", "high", "difference", "difference_low", "difference_high"};

double estimate_column(const struct estimate *estimate, int column)
{
    const struct interval *interval = column < 3 ? &estimate->value : &estimate->difference;
    return (const double[]){interval->mean, interval->low, interval->high}[column % 3];
}

struct csv {
    FILE *stream;
    const struct comparison *comparison;
    struct buffer name, line;
    bool written;
};

static void write_line(struct csv *csv)
{
    buffer_append_text(&csv->line, "\n");
    csv->written = csv->written && fwrite(csv->line.data, csv->line.size, 1, csv->stream) == 1;
    csv->line.size = 0;
}

static void write_estimate(void *context, const struct estimate *estimate)
{
    struct csv *csv = context;
    cell_append(&csv->line, alternative_name(csv->comparison, estimate->alternative, &csv->name));
    buffer_append_text(&csv->line, ",");
    cell_append(&csv->line, estimate_name(csv->comparison, estimate, &csv->name));
    buffer_append_text(&csv->line, ",");
    buffer_append_text(&csv->line, count_text(estimate->value.count).text);
    for (int column = 0; column < ESTIMATE_COLUMNS; column++) {
        double value = estimate_column(estimate, column);
        buffer_append_text(&csv->line, ",");
        if (!isnan(value))
            buffer_append_text(&csv->line, exact_text(value).text);
    }
    write_line(csv);
}

bool estimates_write(FILE *stream, const struct comparison *comparison,
                     const struct comparison *expected)
{
    struct csv csv = {stream, comparison, .written = true};
    buffer_append_text(&csv.line, "scenario,metric,n");
    for (int column = 0; column < ESTIMATE_COLUMNS; column++) {
        buffer_append_text(&csv.line, ",");
        buffer_append_text(&csv.line, ESTIMATE_COLUMN_NAMES[column]);
    }
    write_line(&csv);
    estimates_list(comparison, comparison->outcomes->measures.count, true, write_estimate, &csv);
    csv.comparison = expected;
    estimates_list(expected, comparison->outcomes->measures.count, true, write_estimate, &csv);
    buffer_release(&csv.name);
    buffer_release(&csv.line);
    return csv.written;
}
