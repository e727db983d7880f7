#include "kernel/output/scenario.h"

#include <stdlib.h>
#include <string.h>

bool scenario_is_in(const struct model *model, const struct scenario *scenario, set_id set)
{
    return set == SET_ALL ||
           (model->sets.owner && model->sets.contains(model->sets.owner, set, scenario->answers));
}

void scenario_find_ending(const struct endings *endings, struct scenario *scenario)
{
    const struct model *model = endings->model;
    scenario->failure = NULL;
    scenario->stop = TIME_NEVER;
    for (size_t i = 0; i < endings->known.count; i++) {
        const struct effect *ending = endings->known.items[i];
        if (!scenario_is_in(model, scenario, ending->set))
            continue;
        if (ending->kind == EFFECT_STOP && ending_time(model, ending) <= model->end)
            scenario->stop = MIN(scenario->stop, ending_time(model, ending));
        if (ending->kind != EFFECT_STOP &&
            (!scenario->failure || place_compare(&ending->place, &scenario->failure->place) < 0))
            scenario->failure = ending;
    }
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

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const struct scenario *)a)->name, ((const struct scenario *)b)->name);
}

void scenarios_complete(const struct output *output, struct scenario_list *scenarios)
{
    if (!scenarios->count)
        *APPEND(scenarios) = (struct scenario){.name = memory_format("base"),
                                               .path = json_array(),
                                               .tally = output->totals.tallies[SET_ALL]};
    for (size_t i = 0; i < scenarios->count; i++)
        scenario_find_ending(&output->endings, &scenarios->items[i]);
    qsort(scenarios->items, scenarios->count, sizeof *scenarios->items, compare_names);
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
