#include "kernel/output/metrics_json.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "kernel/output/figures.h"

static int compare_names(const void *a, const void *b)
{
    return strcmp(metric_name(*(const struct effect *const *)a),
                  metric_name(*(const struct effect *const *)b));
}

static const char *name_of(const struct metric_columns *columns, size_t column)
{
    return metric_name(columns->sums[columns->items[column].first]);
}

/* Names that are not UTF-8 lose bytes, and may then read alike. The later ones get a number. */
static void choose_keys(struct metric_columns *columns)
{
    json_t *taken = json_object();
    for (size_t i = 0; i < columns->count; i++)
        if ((columns->items[i].key = json_string(name_of(columns, i))))
            json_object_set_new(taken, name_of(columns, i), json_true());
    for (size_t i = 0; i < columns->count; i++) {
        if (columns->items[i].key)
            continue;
        json_t *plain = json_text(name_of(columns, i)), *key = json_incref(plain);
        for (size_t number = 2; json_object_get(taken, json_string_value(key)); number++) {
            json_decref(key);
            key = json_sprintf("%s (%zu)", json_string_value(plain), number);
        }
        json_object_set_new(taken, json_string_value(key), json_true());
        columns->items[i].key = key;
        json_decref(plain);
    }
    json_decref(taken);
}

struct metric_columns metric_columns_of(const struct metrics *metrics)
{
    size_t count = metrics->sums.count;
    struct metric_columns columns = {.sums = memory_zeroed(count, sizeof(struct effect *))};
    for (size_t i = 0; i < count; i++)
        columns.sums[i] = metrics->sums.items[i];
    qsort(columns.sums, count, sizeof(struct effect *), compare_names);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_names(&columns.sums[first], &columns.sums[end]) == 0)
            end++;
        *APPEND(&columns) = (struct metric_column){.first = first, .end = end};
    }
    choose_keys(&columns);
    return columns;
}

/* NaN if the scenario never reported this metric. */
static double total_of(const struct metric_columns *columns, const struct metric_column *column,
                       const struct model *model, const struct scenario *scenario)
{
    uint64_t words[SUM_WORDS] = {0};
    struct sum total = {words, 0, SUM_WORDS};
    bool reported = false;
    for (size_t i = column->first; i < column->end; i++)
        if (scenario_is_in(model, scenario, columns->sums[i]->set)) {
            sum_add(total, metric_sum(columns->sums[i]));
            reported = true;
        }
    return reported ? sum_round(total) : NAN;
}

static json_t *object_in(json_t *result, const char *key)
{
    if (!json_object_get(result, key))
        json_object_set_new(result, key, json_object());
    return json_object_get(result, key);
}

void metric_columns_describe(struct metric_columns *columns, const struct model *model,
                             const struct scenario *scenario, json_t *result)
{
    json_t *totals = object_in(result, scenario->failure ? "incomplete_metrics" : "metrics");
    for (size_t i = 0; i < columns->count; i++) {
        struct metric_column *column = &columns->items[i];
        const char *key = json_string_value(column->key);
        double total = total_of(columns, column, model, scenario);
        if (isfinite(total)) {
            json_object_set_new(totals, key, json_real(total));
        } else if (isinf(total)) {
            json_object_set_new(object_in(result, "overflowed_metrics"), key,
                                json_string(total < 0 ? "-inf" : "inf"));
            column->overflowed = true;
        }
    }
}

void metric_columns_warn(const struct metric_columns *columns, json_t *warnings)
{
    for (size_t i = 0; i < columns->count; i++)
        if (columns->items[i].overflowed)
            json_array_append_new(
                warnings,
                json_sprintf("the total of the metric %s overflows: its magnitude is over "
                             "%g, the largest double; report it in a larger unit",
                             json_string_value(columns->items[i].key), DBL_MAX));
}

void metric_columns_release(struct metric_columns *columns)
{
    for (size_t i = 0; i < columns->count; i++)
        json_decref(columns->items[i].key);
    free(columns->items);
    free(columns->sums);
}
