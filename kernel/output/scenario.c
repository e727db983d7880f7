#include "kernel/output/scenario.h"

#include <inttypes.h>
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
    if (failure && (!scenario->failure || failure_compare(failure, scenario->failure) < 0))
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

struct scenario_list scenarios_begin(const struct model *model)
{
    struct scenario_list scenarios = {0};
    if (model->settings.replications)
        snprintf(scenarios.seed, sizeof scenarios.seed, "%" PRIu64, model->settings.seed);
    buffer_reserve(&scenarios.paths, 0);
    return scenarios;
}

static int compare_decisions(const void *a, const void *b, void *path)
{
    const struct answer *answers = path;
    return strcmp(answers[*(const uint32_t *)a].decision, answers[*(const uint32_t *)b].decision);
}

/* The tree is walked depth first, so a leaf mostly has the answers of the one before it, and very
 * often all of its decisions. Those need not be looked up or sorted again. */
static void add_path(struct scenario_list *scenarios, const struct answer *path, size_t depth,
                     struct scenario *leaf)
{
    size_t seeds = *scenarios->seed != 0, capacity = scenarios->latest.capacity;
    leaf->depth = depth += seeds;
    leaf->path = scenarios->paths.size / sizeof(uint32_t);
    struct answer *latest = scenarios->latest.answers =
        memory_grow(scenarios->latest.answers, &capacity, depth, sizeof *latest);
    uint32_t *order = scenarios->latest.order =
        memory_grow(scenarios->latest.order, &scenarios->latest.capacity, depth, sizeof *order);
    uint32_t *numbers = buffer_extend(&scenarios->paths, 2 * depth * sizeof *numbers);
    struct path before = {0};
    if (scenarios->count)
        before = scenario_path(scenarios, &scenarios->items[scenarios->count - 1]);
    bool same_decisions = before.depth == depth;
    for (size_t i = 0; i < depth; i++) {
        struct answer answer =
            i < seeds ? (struct answer){"seed", scenarios->seed, .option = OPTION_OF_SEED}
                      : path[i - seeds];
        bool same = i < before.depth && answer.decision == latest[i].decision;
        same_decisions &= same;
        numbers[i] = same && answer.choice == latest[i].choice
                         ? before.from_root[i]
                         : answers_number(&scenarios->known, answer);
        latest[i] = answer;
    }
    if (!same_decisions) {
        for (uint32_t i = 0; i < depth; i++)
            order[i] = i;
        qsort_r(order, depth, sizeof *order, compare_decisions, latest);
    }
    for (size_t i = 0; i < depth; i++)
        numbers[depth + i] = numbers[order[i]];
}

void scenarios_add(struct scenario_list *scenarios, const struct answer *path, size_t depth,
                   const uint64_t *bits, size_t words)
{
    struct scenario leaf = {.answers = memory_zeroed(words, sizeof *bits)};
    if (words)
        memcpy(leaf.answers, bits, words * sizeof *bits);
    add_path(scenarios, path, depth, &leaf);
    *APPEND(scenarios) = leaf;
    scenarios->words = words;
}

static int compare_names(const void *a, const void *b, void *list)
{
    const struct scenario_list *scenarios = list;
    return answers_compare(&scenarios->known, scenario_path(scenarios, a),
                           scenario_path(scenarios, b));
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
        return;
    qsort_r(scenarios->items, scenarios->count, sizeof *scenarios->items, compare_names, scenarios);
    scenarios->index =
        scenarios_index(output->model, scenarios->items, scenarios->count, scenarios->words);
    add_up(output, scenarios);
}

void scenarios_release(struct scenario_list *scenarios)
{
    for (size_t i = 0; i < scenarios->count; i++)
        free(scenarios->items[i].answers);
    free(scenarios->latest.answers);
    free(scenarios->latest.order);
    buffer_release(&scenarios->paths);
    answers_release(&scenarios->known);
    free(scenarios->items);
    scenario_index_release(&scenarios->index);
}
