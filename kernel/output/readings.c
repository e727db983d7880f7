/* Each set's aggregates are first added to the groups of the index that cover the set. A walk down
 * the index then keeps the sum of the groups above it: it adds a group's aggregate on the way in,
 * and subtracts it on the way out. Neighbouring scenarios with the same sum share their figures. */
#include "kernel/output/readings.h"

#include <math.h>
#include <stdlib.h>

#include "kernel/output/describe.h"

static const struct {
    enum reading_kind reading;
    const char *noun, *call;
} KINDS[] = {[MEASURE_SUM] = {READING_SUM, "metric", "ramify_metric()"},
             [MEASURE_OBSERVATION] = {READING_OBSERVATION, "observation", "ramify_observe()"},
             [MEASURE_LEVEL] = {READING_LEVEL, "level", "ramify_level()"}};

struct walk {
    const struct model *model;
    const struct scenario_list *scenarios;
    struct shelves by_group;
    struct group_list *holders; /* by name: the groups that have an aggregate of it, in order */
    ramify_time *last_change;   /* of any level, by group; NULL if the run has an end time */

    /* The rest is about one name. */
    const struct measure_name *name;
    const struct aggregate **aggregates; /* of its holders */
    size_t reached;                      /* holders so far */
    struct running_sum sum;
    bool changed;          /* the sum, since the last figures */
    ramify_time last_end;  /* of the span for the last figures */
    size_t figure_count;   /* in a reading */
    struct buffer figures; /* of each reading */
    uint32_t *readings;    /* by scenario: the number of its own from 1, or 0 if it has none */
};

const char *const *reading_fields(enum reading_kind kind)
{
    enum measure_kind measure = MEASURE_SUM;
    while (KINDS[measure].reading != kind)
        measure++;
    return figure_names(measure);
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

static void visit_leaf(struct walk *walk, uint32_t leaf, struct extremes extremes)
{
    enum measure_kind kind = walk->name->kind;
    extremes.until = kind == MEASURE_LEVEL ? end_of(walk, leaf) : TIME_NEVER;
    if (extremes.until <= extremes.from || (kind == MEASURE_OBSERVATION && !walk->sum.count))
        return;
    size_t size = walk->figure_count * sizeof(double);
    if (walk->changed || extremes.until != walk->last_end)
        running_sum_describe(&walk->sum, kind, extremes, buffer_extend(&walk->figures, size));
    walk->changed = false;
    walk->last_end = extremes.until;
    walk->readings[walk->scenarios->index.groups[leaf].scenario] =
        (uint32_t)(walk->figures.size / size);
}

static void apply(struct walk *walk, const struct aggregate *aggregate, int sign)
{
    running_sum_apply(&walk->sum, aggregate, sign);
    walk->changed = true;
}

/* `reported` says whether a group above this one has an aggregate. */
static void visit(struct walk *walk, uint32_t at, struct extremes extremes, bool reported)
{
    const struct scenario_group *group = &walk->scenarios->index.groups[at];
    const struct group_list *holders = &walk->holders[walk->name->id];
    uint32_t holder = walk->reached < holders->count ? holders->items[walk->reached] : UINT32_MAX;
    const struct aggregate *own = holder == at ? walk->aggregates[walk->reached++] : NULL;
    if (!reported && holder >= at + 2 * group->size - 1)
        return;
    if (own)
        apply(walk, own, 1);
    if (own && own->moments) {
        extremes.least = MIN(extremes.least, own->moments->least);
        extremes.most = MAX(extremes.most, own->moments->most);
    }
    if (group->size == 1) {
        visit_leaf(walk, at, extremes);
    } else {
        visit(walk, at + 1, extremes, reported || own);
        visit(walk, at + 2 * group[1].size, extremes, reported || own);
    }
    if (own)
        apply(walk, own, -1);
}

static void find_readings(struct walk *walk, const struct measure_name *name)
{
    const struct group_list *holders = &walk->holders[name->id];
    walk->name = name;
    walk->reached = walk->figures.size = walk->figure_count = 0;
    while (figure_names(name->kind)[walk->figure_count])
        walk->figure_count++;
    walk->aggregates = memory_zeroed(holders->count, sizeof(struct aggregate *));
    for (size_t i = 0; i < holders->count; i++)
        walk->aggregates[i] = shelves_find(&walk->by_group, holders->items[i], name->id);
    running_sum_prepare(&walk->sum, walk->aggregates, holders->count);
    visit(walk, 0, (struct extremes){INFINITY, -INFINITY, .from = walk->model->warmup}, false);
    free(walk->aggregates);
}

static void show_readings(struct walk *walk, const char *name, reading_taker *take, void *context)
{
    for (size_t i = 0; i < walk->scenarios->count; i++) {
        if (!walk->readings[i])
            continue;
        const struct effect *failure = walk->scenarios->items[i].failure;
        const double *figures =
            (const double *)walk->figures.data + (walk->readings[i] - 1) * walk->figure_count;
        if (!failure || failure->kind != EFFECT_DROP)
            take(context, i, &(struct reading){name, KINDS[walk->name->kind].reading, figures});
        walk->readings[i] = 0;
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
    running_sum_release(&walk->sum);
    buffer_release(&walk->figures);
    free(walk->readings);
}

void readings_list(const struct output *output, const struct scenario_list *scenarios,
                   reading_taker *take, void *context)
{
    const struct metrics *metrics = &output->totals.metrics;
    const struct measure_names *names = &metrics->waiting.names;
    struct walk walk = {output->model, scenarios,
                        .holders = memory_zeroed(names->all.count + 1, sizeof *walk.holders),
                        .readings = memory_zeroed(scenarios->count, sizeof *walk.readings)};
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
        find_readings(&walk, &used[i]);
        show_readings(&walk, apart ? apart : used[i].text, take, context);
        free(apart);
    }
    free(used);
    release_walk(&walk, names->all.count);
}
