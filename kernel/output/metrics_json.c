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

/* One metric's exact total in each group of the index. */
struct group_sums {
    int first, end; /* the words of the grid that any of them needs */
    uint64_t *words;
    bool *reported;
};

static struct sum sum_at(const struct group_sums *sums, size_t group)
{
    return (struct sum){sums->words + group * (size_t)(sums->end - sums->first), sums->first,
                        sums->end};
}

static struct group_sums add_up(const struct metric_columns *columns,
                                const struct metric_column *column,
                                const struct scenario_index *index)
{
    struct group_sums sums = {.first = SUM_WORDS};
    for (size_t i = column->first; i < column->end; i++) {
        sums.first = MIN(sums.first, metric_sum(columns->sums[i]).first);
        /* One more word has room for the carries of any number of terms. */
        sums.end = MAX(sums.end, MIN(metric_sum(columns->sums[i]).end + 1, SUM_WORDS));
    }
    sums.words = memory_zeroed(index->count * (size_t)(sums.end - sums.first), sizeof *sums.words);
    sums.reported = memory_zeroed(index->count, sizeof *sums.reported);
    struct group_list cover = {0};
    for (size_t i = column->first; i < column->end; i++) {
        scenario_index_cover(index, columns->sums[i]->set, &cover);
        for (size_t j = 0; j < cover.count; j++) {
            sum_add(sum_at(&sums, cover.items[j]), metric_sum(columns->sums[i]));
            sums.reported[cover.items[j]] = true;
        }
    }
    free(cover.items);
    for (size_t group = 1; group < index->count; group++)
        if (sums.reported[index->groups[group].parent]) {
            sum_add(sum_at(&sums, group), sum_at(&sums, index->groups[group].parent));
            sums.reported[group] = true;
        }
    return sums;
}

static json_t *object_in(json_t *result, const char *key)
{
    if (!json_object_get(result, key))
        json_object_set_new(result, key, json_object());
    return json_object_get(result, key);
}

static void describe_total(struct metric_column *column, double total, json_t *result, bool failed)
{
    const char *key = json_string_value(column->key);
    if (isfinite(total)) {
        json_object_set_new(object_in(result, failed ? "incomplete_metrics" : "metrics"), key,
                            json_real(total));
    } else {
        json_object_set_new(object_in(result, "overflowed_metrics"), key,
                            json_string(total < 0 ? "-inf" : "inf"));
        column->overflowed = true;
    }
}

void metric_columns_describe(struct metric_columns *columns, const struct scenario_list *scenarios,
                             json_t *results)
{
    for (struct metric_column *column = columns->items;
         column && column < columns->items + columns->count; column++) {
        struct group_sums sums = add_up(columns, column, &scenarios->index);
        for (size_t i = 0; i < scenarios->count; i++) {
            const struct effect *failure = scenarios->items[i].failure;
            uint32_t leaf = scenarios->index.leaves[i];
            if (sums.reported[leaf] && !(failure && failure->kind == EFFECT_DROP))
                describe_total(column, sum_round(sum_at(&sums, leaf)), json_array_get(results, i),
                               failure);
        }
        free(sums.words);
        free(sums.reported);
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
