#include "kernel/output/scenario.h"

#include <stdlib.h>
#include <string.h>

bool scenario_is_in(const struct model *model, const struct scenario *scenario, set_id set)
{
    return set == SET_ALL ||
           (model->sets.owner &&
            model->sets.given(model->sets.owner, set, scenario->answers, LEVEL_OF_LEAF) == SET_ALL);
}

/* Keeps the earlier failure and the earlier stop. `failure` may be NULL. */
static void end_by(struct scenario *scenario, const struct effect *failure, ramify_time stop)
{
    scenario->stop = MIN(scenario->stop, stop);
    if (failure &&
        (!scenario->failure || place_compare(&failure->place, &scenario->failure->place) < 0))
        scenario->failure = failure;
}

static void take_ending(const struct model *model, struct scenario *scenario,
                        const struct effect *ending)
{
    if (ending->kind != EFFECT_STOP)
        end_by(scenario, ending, TIME_NEVER);
    else if (ending_time(model, ending) <= model->end)
        end_by(scenario, NULL, ending_time(model, ending));
}

void scenario_find_ending(const struct endings *endings, struct scenario *scenario)
{
    scenario->failure = NULL;
    scenario->stop = TIME_NEVER;
    for (size_t i = 0; i < endings->known.count; i++)
        if (scenario_is_in(endings->model, scenario, endings->known.items[i]->set))
            take_ending(endings->model, scenario, endings->known.items[i]);
}

bool scenario_reaches(const struct scenario *scenario, const struct effect *effect)
{
    /* A question or a warning takes no place of its own, so it shares that of what follows it. */
    int latest = effect->kind == EFFECT_RECORD || effect->kind == EFFECT_LOG ? -1 : 0;
    return !scenario->failure || place_compare(&effect->place, &scenario->failure->place) <= latest;
}

bool scenario_has(const struct model *model, const struct scenario *scenario,
                  const struct effect *effect)
{
    return scenario_is_in(model, scenario, effect->set) && scenario_reaches(scenario, effect);
}

static int compare_decisions(const void *a, const void *b)
{
    return strcmp(((const struct answer *)a)->decision, ((const struct answer *)b)->decision);
}

static char *name_of(const struct answer *path, size_t depth)
{
    struct answer *sorted = memory_zeroed(depth, sizeof *sorted);
    memcpy(sorted, path, depth * sizeof *sorted);
    qsort(sorted, depth, sizeof *sorted, compare_decisions);
    struct buffer name = {0};
    for (size_t i = 0; i < depth; i++) {
        buffer_append(&name, "/", i > 0);
        buffer_append(&name, sorted[i].decision, strlen(sorted[i].decision));
        buffer_append(&name, "=", 1);
        buffer_append(&name, sorted[i].choice, strlen(sorted[i].choice));
    }
    buffer_append(&name, depth ? "" : "base", depth ? 1 : sizeof "base");
    free(sorted);
    return name.data;
}

void scenarios_add(struct scenario_list *scenarios, const struct answer *path, size_t depth,
                   const uint64_t *bits, size_t words)
{
    struct scenario leaf = {.name = name_of(path, depth), .path = json_array()};
    leaf.answers = memcpy(memory_zeroed(words, sizeof *bits), bits, words * sizeof *bits);
    for (size_t i = 0; i < depth; i++)
        json_array_append_new(leaf.path, json_pack("[ss]", path[i].decision, path[i].choice));
    *APPEND(scenarios) = leaf;
    scenarios->words = words;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const struct scenario *)a)->name, ((const struct scenario *)b)->name);
}

/* Each group of the index collects what all its scenarios have, and hands it down. */
static void add_up(const struct output *output, struct scenario_list *scenarios)
{
    const struct scenario_index *index = &scenarios->index;
    struct scenario *shared = memory_zeroed(index->count, sizeof *shared);
    struct group_list cover = {0};
    for (size_t group = 0; group < index->count; group++)
        shared[group].stop = TIME_NEVER;
    for (set_id set = 0; set < output->totals.tally_count; set++) {
        if (tally_is_empty(&output->totals.tallies[set]))
            continue;
        scenario_index_cover(index, set, &cover);
        for (size_t i = 0; i < cover.count; i++)
            tally_add(&shared[cover.items[i]].tally, &output->totals.tallies[set]);
    }
    for (size_t known = 0; known < output->endings.known.count; known++) {
        const struct effect *ending = output->endings.known.items[known];
        scenario_index_cover(index, ending->set, &cover);
        for (size_t i = 0; i < cover.count; i++)
            take_ending(output->model, &shared[cover.items[i]], ending);
    }
    for (size_t group = 1; group < index->count; group++) {
        const struct scenario *parent = &shared[index->groups[group].parent];
        tally_add(&shared[group].tally, &parent->tally);
        end_by(&shared[group], parent->failure, parent->stop);
    }
    for (size_t i = 0; i < scenarios->count; i++) {
        const struct scenario *leaf = &shared[index->leaves[i]];
        scenarios->items[i].tally = leaf->tally;
        scenarios->items[i].failure = leaf->failure;
        scenarios->items[i].stop = leaf->stop;
    }
    free(cover.items);
    free(shared);
}

struct scenario_index scenarios_index(const struct model *model, const struct scenario *scenarios,
                                      size_t count, size_t words)
{
    const uint64_t **answers = memory_zeroed(count, sizeof *answers);
    for (size_t i = 0; i < count; i++)
        answers[i] = scenarios[i].answers;
    return scenario_index_build(model, answers, count, words);
}

void scenarios_complete(const struct output *output, struct scenario_list *scenarios)
{
    if (!scenarios->count)
        *APPEND(scenarios) = (struct scenario){.name = memory_format("base"), .path = json_array()};
    qsort(scenarios->items, scenarios->count, sizeof *scenarios->items, compare_names);
    scenarios->index =
        scenarios_index(output->model, scenarios->items, scenarios->count, scenarios->words);
    add_up(output, scenarios);
}

void scenarios_release(struct scenario_list *scenarios)
{
    for (size_t i = 0; i < scenarios->count; i++) {
        free(scenarios->items[i].name);
        free(scenarios->items[i].answers);
        json_decref(scenarios->items[i].path);
    }
    free(scenarios->items);
    scenario_index_release(&scenarios->index);
}
