#include "kernel/output/outcomes.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "kernel/base/hash.h"
#include "kernel/output/figures.h"

const char *const ENDED_NAMES[ENDED_KINDS] = {"checkpoint", "failed",  "end-time",
                                              "stopped",    "drained", "dropped"};

const struct measured *outcome_reading(const struct outcome *outcome, size_t measure)
{
    EACH_READING (reading, outcome)
        if (reading->measure == measure)
            return reading;
    return NULL;
}

uint32_t outcomes_measure(struct outcomes *outcomes, const char *name, enum reading_kind kind)
{
    if (!outcomes->measure_numbers)
        outcomes->measure_numbers = json_object();
    char *both = memory_format("%d %s", kind, name);
    json_t *number = json_object_get(outcomes->measure_numbers, both);
    if (!number) {
        number = json_integer((json_int_t)outcomes->measures.count);
        json_object_set_new_nocheck(outcomes->measure_numbers, both, number);
        struct measure measure = {memory_format("%s", name), .kind = kind};
        while (reading_fields(kind)[measure.fields])
            measure.fields++;
        *APPEND(&outcomes->measures) = measure;
    }
    free(both);
    return (uint32_t)json_integer_value(number);
}

static int compare_measures(const void *left, const void *right)
{
    const struct measure *a = left, *b = right;
    int order = strcmp(a->name, b->name);
    return order ? order : (int)a->kind - (int)b->kind;
}

static void sort_measures(struct outcomes *outcomes)
{
    struct measure *measures = outcomes->measures.items;
    size_t count = outcomes->measures.count, sorted = 1;
    while (sorted < count && compare_measures(&measures[sorted - 1], &measures[sorted]) < 0)
        sorted++;
    if (sorted >= count)
        return;
    qsort(measures, count, sizeof *measures, compare_measures);
    uint32_t *renumbered = memory_zeroed(count, sizeof *renumbered);
    for (uint32_t i = 0; i < count; i++)
        renumbered[outcomes_measure(outcomes, measures[i].name, measures[i].kind)] = i;
    for (size_t i = 0; i < outcomes->count; i++)
        EACH_READING (reading, outcomes->items[i])
            reading->measure = renumbered[reading->measure];
    free(renumbered);
}

/* Names that are not UTF-8 lose bytes, and may then read alike. The later ones get a number. */
static void make_keys(struct outcomes *outcomes)
{
    struct measure *first = outcomes->measures.items;
    json_t *taken = json_object();
    for (size_t i = 0; i < outcomes->measures.count; i++)
        if (json_object_set_new(taken, first[i].name, json_true()) == 0)
            first[i].key = memory_format("%s", first[i].name);
    for (size_t i = 0; i < outcomes->measures.count; i++) {
        if (first[i].key)
            continue;
        json_t *plain = json_text(first[i].name);
        char *key = memory_format("%s", json_string_value(plain));
        for (size_t number = 2; json_object_get(taken, key); number++) {
            free(key);
            key = memory_format("%s (%zu)", json_string_value(plain), number);
        }
        json_object_set_new(taken, key, json_true());
        json_decref(plain);
        first[i].key = key;
    }
    json_decref(taken);
}

static int compare_names(const void *a, const void *b, void *answers)
{
    return answers_compare(answers, outcome_path(*(struct outcome *const *)a),
                           outcome_path(*(struct outcome *const *)b));
}

void outcomes_sort(struct outcomes *outcomes)
{
    struct outcome **items = outcomes->items;
    size_t sorted = 1;
    while (sorted < outcomes->count &&
           compare_names(&items[sorted - 1], &items[sorted], &outcomes->answers) < 0)
        sorted++;
    if (sorted < outcomes->count)
        qsort_r(items, outcomes->count, sizeof(struct outcome *), compare_names,
                &outcomes->answers);
}

void outcomes_complete(struct outcomes *outcomes)
{
    outcomes_sort(outcomes);
    sort_measures(outcomes);
    make_keys(outcomes);
}

static void forget_measures(struct outcomes *outcomes)
{
    for (size_t i = 0; i < outcomes->measures.count; i++) {
        free(outcomes->measures.items[i].name);
        free(outcomes->measures.items[i].key);
    }
    outcomes->measures.count = 0;
}

void outcomes_suspend(struct outcomes *outcomes)
{
    for (size_t i = 0; i < outcomes->count; i++) {
        outcomes->items[i]->ended = ENDED_CHECKPOINT;
        outcomes->items[i]->reading_bytes = 0;
    }
    forget_measures(outcomes);
}

static void warn_of_overflows(const struct outcomes *outcomes, json_t *warnings)
{
    bool *overflows = memory_zeroed(outcomes->measures.count, sizeof *overflows);
    for (size_t i = 0; i < outcomes->count; i++)
        EACH_READING (reading, outcomes->items[i])
            overflows[reading->measure] |= !isfinite(*reading->values);
    for (size_t i = 0; i < outcomes->measures.count; i++)
        if (overflows[i] && outcomes->measures.items[i].kind == READING_SUM)
            json_array_append_new(
                warnings,
                json_sprintf("the total of the metric %s overflows: its magnitude is over %g, the "
                             "largest double; report it in a larger unit",
                             outcomes->measures.items[i].key, DBL_MAX));
    free(overflows);
}

void outcomes_add(const struct outcomes *outcomes, json_t *statistics)
{
    uint32_t ended = ENDED_DROPPED;
    uint64_t digest = 0, alone = 0, whole = 0;
    struct buffer name = {0};
    for (size_t i = 0; i < outcomes->count; i++) {
        const struct outcome *outcome = outcomes->items[i];
        ended = MIN(ended, outcome->ended);
        if (outcome->ended == ENDED_FAILED && !json_object_get(statistics, "error"))
            json_object_set_new(statistics, "error", json_text(outcome_error(outcome)));
        alone += outcome->events;
        if (outcome_is_whole(outcome)) {
            answers_name(&outcomes->answers, outcome_path(outcome), &name);
            digest = hash_bytes(name.data, name.size, digest ^ outcome->digest);
            whole++;
        }
    }
    buffer_release(&name);
    json_object_set_new(statistics, "ended", json_string(ENDED_NAMES[ended]));
    json_object_set_new(statistics, "digest",
                        whole ? json_sprintf("%016" PRIx64, digest) : json_null());
    figures_set(json_object_get(statistics, "events"), "alone", alone);
    json_object_set_new(statistics, "scenarios", json_array());
    json_t *warnings = warnings_describe(&outcomes->warnings);
    warn_of_overflows(outcomes, warnings);
    json_object_set_new(statistics, "warnings", warnings);
}

void outcomes_release(struct outcomes *outcomes)
{
    forget_measures(outcomes);
    for (size_t i = 0; i < outcomes->blocks.count; i++)
        free(outcomes->blocks.items[i]);
    free(outcomes->blocks.items);
    free(outcomes->measures.items);
    free(outcomes->items);
    json_decref(outcomes->measure_numbers);
    answers_release(&outcomes->answers);
    warnings_release(&outcomes->warnings);
    *outcomes = (struct outcomes){0};
}
