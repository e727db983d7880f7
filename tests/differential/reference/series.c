#include "tests/differential/reference/series.h"

#include <float.h>
#include <math.h>

#include "tests/differential/reference/total.h"
#include "tests/network/must.h"

void series_add(struct series *series, ramify_time time, double value)
{
    struct point *grown = realloc(series->points, (series->count + 1) * sizeof *grown);
    MUST(grown);
    series->points = grown;
    series->points[series->count++] = (struct point){time, value};
}

static struct figure roughly(const char *name, long double value, long double slack)
{
    return (struct figure){name, (double)value, (double)slack + DBL_TRUE_MIN};
}

static int by_value(const void *a, const void *b)
{
    double left = ((const struct point *)a)->value, right = ((const struct point *)b)->value;
    return (left > right) - (left < right);
}

/* Two passes over the distances from the first value, so that a large mean costs no digits. */
static long double deviation_of(const struct series *series)
{
    long double origin = series->points[0].value, mean = 0, squares = 0;
    for (size_t i = 0; i < series->count; i++) {
        mean += (series->points[i].value - origin) / series->count;
    }
    for (size_t i = 0; i < series->count; i++) {
        long double distance = series->points[i].value - origin - mean;
        squares += distance * distance;
    }
    return series->count > 1 ? sqrtl(squares / (series->count - 1)) : 0;
}

static void add_quantiles(const struct series *sorted, struct figure *figures)
{
    static const char *const names[] = {"p01", "p05", "p10", "p25", "p50",
                                        "p75", "p90", "p95", "p99"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        size_t percent = strtoul(names[i] + 1, NULL, 10), rank = 1;
        while (100 * rank < percent * sorted->count) {
            rank++;
        }
        double value = sorted->points[rank - 1].value;
        figures[i] = (struct figure){names[i], value, fmax(fabs(value), DBL_MIN) / 100};
    }
}

void series_describe_observations(struct series *series, struct figure *figures)
{
    if (!series->count) {
        return;
    }
    struct total total = {0};
    qsort(series->points, series->count, sizeof *series->points, by_value);
    for (size_t i = 0; i < series->count; i++) {
        total_add(&total, series->points[i].value);
    }
    long double mean = total_long_value(&total) / series->count, deviation = deviation_of(series);
    *figures++ = (struct figure){"count", (double)series->count, 0};
    *figures++ = roughly("mean", mean, DBL_EPSILON * fabsl(mean));
    *figures++ = roughly("deviation", deviation, 1e-14 * deviation);
    *figures++ = (struct figure){"least", series->points[0].value, 0};
    *figures++ = (struct figure){"most", series->points[series->count - 1].value, 0};
    add_quantiles(series, figures);
    free(series->points);
}

static int by_time(const void *a, const void *b)
{
    ramify_time left = ((const struct point *)a)->time, right = ((const struct point *)b)->time;
    return (left > right) - (left < right);
}

void series_describe_level(struct series *series, ramify_time from, ramify_time until,
                           struct figure *figures)
{
    long double height = 0, area = 0, gross = 0;
    ramify_time last = from;
    if (series->count) {
        qsort(series->points, series->count, sizeof *series->points, by_time);
    }
    for (size_t i = 0; i <= series->count; i++) {
        struct point point = i < series->count ? series->points[i] : (struct point){until, 0};
        if (point.time > last) {
            area += height * (point.time - last);
            gross += fabsl(height) * (point.time - last);
            last = point.time;
        }
        height += point.value;
    }
    if (series->count && until > from) {
        figures[0] = roughly("mean", area / (until - from), 1e-15 * gross / (until - from));
        figures[1] = (struct figure){"final", (double)height, 0};
    }
    free(series->points);
}
