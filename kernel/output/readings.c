/* Each set's measures are first added to the groups of the index that cover the set. A walk down
 * the index then keeps the sum of the groups above it: it adds a group's measure on the way in, and
 * subtracts it on the way out. Neighbouring scenarios with the same sum share one evaluation. */
#include "kernel/output/readings.h"

#include <math.h>
#include <stdlib.h>

enum { MEAN, COUNT, DEVIATION, LEAST, MOST, FIRST_QUANTILE };
enum { FINAL = MEAN + 1 };

static const char *const SUM_FIELDS[] = {"total", NULL};
static const char *const LEVEL_FIELDS[] = {"mean", "final", NULL};
static const char *const OBSERVATION_FIELDS[] = {"mean", "count", "deviation", "least", "most",
                                                 "p01",  "p05",   "p10",       "p25",   "p50",
                                                 "p75",  "p90",   "p95",       "p99",   NULL};
static const uint64_t PERCENTS[] = {1, 5, 10, 25, 50, 75, 90, 95, 99};
enum { QUANTILES = sizeof PERCENTS / sizeof *PERCENTS };

static const struct {
    enum reading_kind reading;
    const char *noun, *call;
    const char *const *fields;
    size_t field_count;
} KINDS[] = {[MEASURE_SUM] = {READING_SUM, "metric", "ramify_metric()", SUM_FIELDS, 1},
             [MEASURE_OBSERVATION] = {READING_OBSERVATION, "observation", "ramify_observe()",
                                      OBSERVATION_FIELDS, FIRST_QUANTILE + QUANTILES},
             [MEASURE_LEVEL] = {READING_LEVEL, "level", "ramify_level()", LEVEL_FIELDS, FINAL + 1}};

struct number_list {
    uint32_t *items;
    size_t count, capacity;
};

/* The parts of a sum that cannot be subtracted again, and so are handed down the index. */
struct extremes {
    double least, most;
    bool reported;
};

struct walk {
    const struct model *model;
    const struct scenario_list *scenarios;
    struct shelves by_group;
    struct number_list *holders; /* by name: the groups that have a measure of it, in their order */
    ramify_time *last_change;    /* of any level, by group; NULL if the run has an end time */

    /* The rest is about one name. */
    const struct measure_name *name;
    const uint32_t *next_holder, *holders_end;
    struct accumulator total, products, scratch;
    struct number_list buckets; /* those that any group uses, in their order */
    uint64_t *counts;           /* by bucket */
    uint64_t count;
    bool changed;          /* since the last evaluation */
    ramify_time last_end;  /* for which a level was last evaluated */
    struct buffer values;  /* of each evaluation */
    uint32_t *evaluations; /* by scenario: the number of its own from 1, or 0 if it has none */
};

const char *const *reading_fields(enum reading_kind kind)
{
    int aggregate = 0;
    while (KINDS[aggregate].reading != kind)
        aggregate++;
    return KINDS[aggregate].fields;
}

static void sort_into_groups(struct walk *walk, const struct shelves *by_set)
{
    const struct scenario_index *index = &walk->scenarios->index;
    struct group_list cover = {0};
    for (set_id set = 0; set < by_set->count; set++) {
        const struct aggregate *aggregate = shelves_next(by_set, set, NULL);
        if (aggregate)
            scenario_index_cover(index, set, &cover);
        for (; aggregate; aggregate = shelves_next(by_set, set, aggregate))
            for (size_t i = 0; i < cover.count; i++)
                shelves_merge(&walk->by_group, cover.items[i], aggregate);
    }
    free(cover.items);
    ramify_time *last = walk->last_change;
    for (uint32_t group = 0; group < index->count; group++) {
        if (last)
            last[group] = last[index->groups[group].parent];
        for (const struct aggregate *aggregate = NULL;
             (aggregate = shelves_next(&walk->by_group, group, aggregate));) {
            *APPEND(&walk->holders[aggregate->name]) = group;
            if (last && aggregate->kind == MEASURE_LEVEL)
                last[group] = MAX(last[group], aggregate->moments->latest);
        }
    }
}

/* The time up to which a scenario's levels are averaged. */
static ramify_time end_of(const struct walk *walk, uint32_t leaf)
{
    const struct scenario *scenario =
        &walk->scenarios->items[walk->scenarios->index.groups[leaf].scenario];
    ramify_time end = MIN(walk->model->end, scenario->stop);
    if (scenario->failure)
        end = MIN(end, scenario->failure->place.time);
    return end == TIME_NEVER ? walk->last_change[leaf] : end;
}

/* Each change counts from its own time to the end. */
static void evaluate_level(struct walk *walk, ramify_time end, double *values)
{
    struct accumulator *area = &walk->scratch;
    accumulator_add_multiple(area, &walk->total, end);
    accumulator_merge(area, &walk->products, -1);
    values[MEAN] = accumulator_quotient(area, (uint64_t)(end - walk->model->warmup));
    values[FINAL] = accumulator_quotient(&walk->total, 1);
    accumulator_clear(area);
}

/* The variance is (n times the sum of squares, less the square of the sum) over n (n - 1). The
 * difference is exact, so it loses nothing to cancellation. */
static double deviation(struct walk *walk)
{
    struct accumulator *opposite = &walk->scratch;
    double count = (double)walk->count;
    accumulator_add_multiple(opposite, &walk->products, -(int64_t)(walk->count & INT64_MAX));
    accumulator_add_times(opposite, &walk->total, &walk->total);
    double value = count > 1 ? accumulator_root(opposite, count * (count - 1)) : 0;
    accumulator_clear(opposite);
    return value;
}

/* A quantile is the least observation that so many percent of them do not exceed. */
static void evaluate_observation(struct walk *walk, struct extremes extremes, double *values)
{
    uint64_t count = walk->count, below = 0;
    values[MEAN] = accumulator_quotient(&walk->total, count);
    values[COUNT] = (double)count;
    values[DEVIATION] = deviation(walk);
    /* Adding zero turns -0 into 0. Which of the two is an extreme depends on their order. */
    values[LEAST] = extremes.least + 0.0;
    values[MOST] = extremes.most + 0.0;
    size_t next = 0;
    for (int i = 0; i < QUANTILES; i++) {
        uint64_t rank = count / 100 * PERCENTS[i] + (count % 100 * PERCENTS[i] + 99) / 100;
        while (below < rank && next < walk->buckets.count)
            below += walk->counts[walk->buckets.items[next++]];
        double value = bucket_value(walk->buckets.items[next - 1]);
        values[FIRST_QUANTILE + i] = fmin(fmax(value, values[LEAST]), values[MOST]);
    }
}

static void visit_leaf(struct walk *walk, uint32_t leaf, struct extremes extremes)
{
    enum measure_kind kind = walk->name->kind;
    ramify_time end = kind == MEASURE_LEVEL ? end_of(walk, leaf) : TIME_NEVER;
    if (end <= walk->model->warmup || (kind == MEASURE_OBSERVATION && !walk->count))
        return;
    size_t size = KINDS[kind].field_count * sizeof(double);
    if (walk->changed || end != walk->last_end) {
        double *values = buffer_extend(&walk->values, size);
        if (kind == MEASURE_SUM)
            *values = accumulator_quotient(&walk->total, 1);
        else if (kind == MEASURE_LEVEL)
            evaluate_level(walk, end, values);
        else
            evaluate_observation(walk, extremes, values);
        walk->changed = false;
        walk->last_end = end;
    }
    walk->evaluations[walk->scenarios->index.groups[leaf].scenario] =
        (uint32_t)(walk->values.size / size);
}

/* Adds a group's measure to the walk's sum if `sign` is 1, and subtracts it if it is -1. */
static void apply(struct walk *walk, const struct aggregate *aggregate, int sign)
{
    const struct moments *moments = aggregate->moments;
    walk->changed = true;
    accumulator_merge(&walk->total, &aggregate->total, sign);
    if (!moments)
        return;
    accumulator_merge(&walk->products, &moments->products, sign);
    for (const struct map_cell *cell = NULL; (cell = map_next(&moments->counts, cell));) {
        walk->counts[cell->key] += (uint64_t)sign * cell->value;
        walk->count += (uint64_t)sign * cell->value;
    }
}

static void visit(struct walk *walk, uint32_t at, struct extremes extremes)
{
    const struct scenario_group *group = &walk->scenarios->index.groups[at];
    uint32_t holder = walk->next_holder < walk->holders_end ? *walk->next_holder : UINT32_MAX;
    const struct aggregate *aggregate = NULL;
    if (holder == at) {
        walk->next_holder++;
        aggregate = shelves_find(&walk->by_group, at, walk->name->id);
        apply(walk, aggregate, 1);
        if (aggregate->moments) {
            extremes.least = MIN(extremes.least, aggregate->moments->least);
            extremes.most = MAX(extremes.most, aggregate->moments->most);
        }
        extremes.reported = true;
    } else if (!extremes.reported && holder >= at + 2 * group->size - 1) {
        return;
    }
    if (group->size == 1) {
        visit_leaf(walk, at, extremes);
    } else {
        visit(walk, at + 1, extremes);
        visit(walk, at + 2 * group[1].size, extremes);
    }
    if (aggregate)
        apply(walk, aggregate, -1);
}

static int compare_numbers(const void *a, const void *b)
{
    return (int)*(const uint32_t *)a - (int)*(const uint32_t *)b;
}

/* `counts` is all zeros between two walks, so it can serve to mark the buckets that are listed. */
static void list_buckets(struct walk *walk)
{
    struct number_list *buckets = &walk->buckets;
    if (!walk->counts)
        walk->counts = memory_zeroed(BUCKETS, sizeof *walk->counts);
    buckets->count = 0;
    for (const uint32_t *group = walk->next_holder; group < walk->holders_end; group++) {
        const struct map *counts =
            &shelves_find(&walk->by_group, *group, walk->name->id)->moments->counts;
        for (const struct map_cell *cell = NULL; (cell = map_next(counts, cell));)
            if (!walk->counts[cell->key]++)
                *APPEND(buckets) = (uint32_t)cell->key;
    }
    for (size_t i = 0; i < buckets->count; i++)
        walk->counts[buckets->items[i]] = 0;
    if (buckets->count)
        qsort(buckets->items, buckets->count, sizeof *buckets->items, compare_numbers);
}

static void list_one(struct walk *walk, const struct measure_name *name, const char *shown,
                     reading_taker *take, void *context)
{
    const struct scenario_list *scenarios = walk->scenarios;
    walk->name = name;
    walk->next_holder = walk->holders[name->id].items;
    walk->holders_end = walk->next_holder + walk->holders[name->id].count;
    walk->values.size = 0;
    if (name->kind == MEASURE_OBSERVATION)
        list_buckets(walk);
    visit(walk, 0, (struct extremes){INFINITY, -INFINITY, false});
    for (size_t i = 0; i < scenarios->count; i++) {
        if (!walk->evaluations[i])
            continue;
        const struct effect *failure = scenarios->items[i].failure;
        const double *values = (const double *)walk->values.data +
                               (walk->evaluations[i] - 1) * KINDS[name->kind].field_count;
        if (!failure || failure->kind != EFFECT_DROP)
            take(context, i, &(struct reading){shown, KINDS[name->kind].reading, values});
        walk->evaluations[i] = 0;
    }
}

static int compare_names(const void *left, const void *right)
{
    const struct measure_name *a = left, *b = right;
    int order = strcmp(a->text, b->text);
    return order ? order : (int)a->kind - (int)b->kind;
}

/* Of a name with two kinds, the second is shown with its kind, so that no result is lost. */
static char *name_apart(struct console *console, const struct measure_name *first,
                        const struct measure_name *second)
{
    console_fail_late(console,
                      "the name %s was given both to %s and to %s, so the second is shown as "
                      "'%s (%s)'; give each measure a name of its own",
                      first->text, KINDS[first->kind].call, KINDS[second->kind].call, second->text,
                      KINDS[second->kind].noun);
    return memory_format("%s (%s)", second->text, KINDS[second->kind].noun);
}

static void release_walk(struct walk *walk, size_t names)
{
    shelves_release(&walk->by_group);
    for (size_t id = 1; id <= names; id++)
        free(walk->holders[id].items);
    free(walk->holders);
    free(walk->last_change);
    accumulator_release(&walk->total);
    accumulator_release(&walk->products);
    accumulator_release(&walk->scratch);
    free(walk->buckets.items);
    free(walk->counts);
    buffer_release(&walk->values);
    free(walk->evaluations);
}

void readings_list(const struct output *output, const struct scenario_list *scenarios,
                   reading_taker *take, void *context)
{
    const struct metrics *metrics = &output->totals.metrics;
    const struct measure_names *names = &metrics->waiting.names;
    struct walk walk = {output->model, scenarios,
                        .holders = memory_zeroed(names->all.count + 1, sizeof *walk.holders),
                        .evaluations = memory_zeroed(scenarios->count, sizeof *walk.evaluations)};
    if (output->model->end == TIME_NEVER)
        walk.last_change = memory_zeroed(scenarios->index.count, sizeof *walk.last_change);
    sort_into_groups(&walk, &metrics->by_set);
    /* A name may have been numbered for an event that was undone. */
    struct measure_name *used = memory_zeroed(names->all.count, sizeof *used);
    size_t count = 0;
    for (name_id id = 1; id <= names->all.count; id++)
        if (walk.holders[id].count)
            used[count++] = *names_get(names, id);
    qsort(used, count, sizeof *used, compare_names);
    for (size_t i = 0; i < count; i++) {
        bool clashes = i && strcmp(used[i - 1].text, used[i].text) == 0;
        char *apart = clashes ? name_apart(output->console, &used[i - 1], &used[i]) : NULL;
        list_one(&walk, &used[i], apart ? apart : used[i].text, take, context);
        free(apart);
    }
    free(used);
    release_walk(&walk, names->all.count);
}
