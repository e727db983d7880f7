#include "kernel/result/scenario.h"

#include <stdlib.h>

#include "kernel/run/kernel.h"

bool scenario_is_in(struct rank *rank, const struct scenario *scenario, set_id set)
{
    return set == SET_ALL || (rank->cloning && rank->cloning->contains(rank, set, scenario));
}

void scenario_find_ending(struct rank *rank, struct scenario *scenario)
{
    scenario->failure = NULL;
    scenario->stop = TIME_NEVER;
    for (size_t i = 0; i < rank->endings.known.count; i++) {
        const struct effect *ending = rank->endings.known.items[i];
        if (!scenario_is_in(rank, scenario, ending->set))
            continue;
        if (ending->kind == EFFECT_STOP && ending_time(rank, ending) <= rank->plan.end)
            scenario->stop = MIN(scenario->stop, ending_time(rank, ending));
        if (ending->kind != EFFECT_STOP &&
            (!scenario->failure || place_compare(&ending->place, &scenario->failure->place) < 0))
            scenario->failure = ending;
    }
}

bool scenario_reaches(const struct scenario *scenario, const struct effect *effect)
{
    /* A question or a metric takes no place of its own, so it shares that of what follows it. */
    int latest = effect->kind == EFFECT_RECORD || effect->kind == EFFECT_LOG ? -1 : 0;
    return !scenario->failure || place_compare(&effect->place, &scenario->failure->place) <= latest;
}

bool scenario_has(struct rank *rank, const struct scenario *scenario, const struct effect *effect)
{
    return scenario_is_in(rank, scenario, effect->set) && scenario_reaches(scenario, effect);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const struct scenario *)a)->name, ((const struct scenario *)b)->name);
}

bool scenarios_collect(struct rank *rank, struct scenario_list *scenarios)
{
    if (!rank->cloning)
        *APPEND(scenarios) = (struct scenario){.name = memory_format("base"),
                                               .path = json_array(),
                                               .tally = rank->totals.tallies[SET_ALL]};
    else if (rank->cloning->list(rank, scenarios))
        rank->cloning->add_tallies(rank, scenarios);
    else
        return false;
    for (size_t i = 0; i < scenarios->count; i++)
        scenario_find_ending(rank, &scenarios->items[i]);
    qsort(scenarios->items, scenarios->count, sizeof *scenarios->items, compare_names);
    return true;
}

void scenarios_release(struct scenario_list *scenarios)
{
    for (size_t i = 0; i < scenarios->count; i++) {
        free(scenarios->items[i].name);
        free(scenarios->items[i].answers);
        json_decref(scenarios->items[i].path);
    }
    free(scenarios->items);
}
