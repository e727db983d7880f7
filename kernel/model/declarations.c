/* What a model's set-up calls to read its parameters and describe itself. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/model/model.h"

enum { MAX_CHOICES = 1 << 20 };

/* A time that a model computes, such as a third of a unit, seldom falls on a tick. Only a change
 * of more than this share of it shows that the clock is too coarse for the model. */
static const double COMPUTED_TIME_TOLERANCE = 1e-6;

/* How far chances may be from adding up to 1. It allows for thirds that are written to six places.
 */
static const double CHANCES_TOLERANCE = 1e-5;

static const struct parameter_value *read_parameter(ramify_setup *setup, int parameter)
{
    const struct model *model = setup->model;
    if (parameter < 0 || parameter >= model->settings.parameter_count)
        ramify_refuse(setup, "set-up asked for parameter %d, but the model's table has %d",
                      parameter, model->settings.parameter_count);
    return &model->settings.parameters[parameter];
}

double ramify_setup_number(ramify_setup *setup, int parameter)
{
    double number = read_parameter(setup, parameter)->number;
    setup->model->shapes_model[parameter] = true;
    return number;
}

const char *ramify_setup_text(ramify_setup *setup, int parameter)
{
    const char *text = read_parameter(setup, parameter)->text;
    setup->model->shapes_model[parameter] = true;
    return text;
}

bool ramify_setup_given(ramify_setup *setup, int parameter)
{
    return read_parameter(setup, parameter)->given;
}

uint64_t ramify_setup_seed(const ramify_setup *setup)
{
    setup->model->reads_seed = true;
    return setup->model->settings.seed;
}

void ramify_set_lps(ramify_setup *setup, int64_t count)
{
    if (count < 1 || count > RAMIFY_MAX_LPS)
        ramify_refuse(setup, "the model would have %lld LPs; it needs from 1 to %d",
                      (long long)count, RAMIFY_MAX_LPS);
    setup->model->lps = (ramify_id)count;
}

void ramify_set_lookahead(ramify_setup *setup, double units)
{
    setup->model->lookahead =
        model_ticks_within(setup, units, COMPUTED_TIME_TOLERANCE, "the lookahead");
}

void ramify_set_end(ramify_setup *setup, double units)
{
    double tolerance = setup->model->settings.end > 0 ? INFINITY : COMPUTED_TIME_TOLERANCE;
    setup->model->end = model_ticks_within(setup, units, tolerance, "the end time");
}

void ramify_set_stop_notice(ramify_setup *setup, double units)
{
    ramify_time ticks =
        model_ticks_within(setup, units, COMPUTED_TIME_TOLERANCE, "the stop notice");
    setup->model->notice = MAX(ticks, 1);
}

void ramify_set_replications(ramify_setup *setup, int count)
{
    struct model_settings *settings = &setup->model->settings;
    if (count < 1)
        ramify_refuse(setup, "ramify_set_replications() was given %d; it needs at least 1", count);
    if (settings->replications)
        return;
    if ((uint64_t)count - 1 > UINT64_MAX - settings->seed)
        ramify_refuse(setup,
                      "the model's %d replications would take the seed past its largest value; "
                      "give a smaller --seed",
                      count);
    settings->replications = (uint32_t)count;
    settings->replications_are_default = true;
}

void ramify_allow_copies(ramify_setup *setup)
{
    setup->model->has_copies = true;
}

void ramify_set_data(ramify_setup *setup, const void *data)
{
    setup->model->data = data;
}

void ramify_name_event(ramify_setup *setup, int type, const char *name)
{
    struct model *model = setup->model;
    if (type < 0 || type >= RAMIFY_MAX_TYPES)
        ramify_refuse(setup, "ramify_name_event() was given the type %d, which is not from 0 to %d",
                      type, RAMIFY_MAX_TYPES - 1);
    name = model_name(setup, name, "an event type");
    if (!isalpha((unsigned char)*name) || strlen(name) >= sizeof(struct event_name))
        ramify_refuse(setup,
                      "\"%s\" cannot name an event type; start with a letter, and use at most %zu "
                      "characters",
                      name, sizeof(struct event_name) - 1);
    if (!model->event_names)
        model->event_names = ramify_setup_array(setup, NULL, RAMIFY_MAX_TYPES, sizeof(char *));
    for (int other = 0; other < RAMIFY_MAX_TYPES; other++) {
        const char *taken = model->event_names[other];
        if (taken && (other == type) != (strcmp(taken, name) == 0))
            ramify_refuse(setup,
                          "the event type %d cannot be named %s, since type %d is named %s; give "
                          "each type one name of its own",
                          type, name, other, taken);
    }
    model->event_names[type] = name;
}

void ramify_set_space(ramify_setup *setup, int dimensions, double top_speed)
{
    if (dimensions < 1 || dimensions > 3 || !(top_speed >= 0) || isinf(top_speed))
        ramify_refuse(setup,
                      "a space of %d dimensions with the top speed %g is not possible; it "
                      "needs 1 to 3, and a finite speed that is not negative",
                      dimensions, top_speed);
    setup->model->dimensions = dimensions;
    setup->model->top_speed = top_speed;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* A name that occurs twice, or NULL. */
static const char *find_repeat(ramify_setup *setup, const char *const *names, size_t count)
{
    const char **sorted = ramify_setup_array(setup, NULL, count, sizeof *sorted);
    qsort(memcpy(sorted, names, count * sizeof *names), count, sizeof *sorted, compare_names);
    const char *repeated = NULL;
    for (size_t i = 1; i < count && !repeated; i++)
        if (strcmp(sorted[i - 1], sorted[i]) == 0)
            repeated = sorted[i];
    ramify_setup_array(setup, sorted, 0, 0);
    return repeated;
}

int ramify_add_decision(ramify_setup *setup, const char *name, int count,
                        const char *const *choices)
{
    struct model *model = setup->model;
    name = model_name(setup, name, "a decision");
    if (count < 1 || count > MAX_CHOICES)
        ramify_refuse(setup, "the decision %s has %d choices; it needs from 1 to %d", name, count,
                      MAX_CHOICES);
    for (int i = 0; i < model->decision_count; i++)
        if (strcmp(model->decisions[i].name, name) == 0)
            ramify_refuse(setup, "the decision %s is declared twice; give each its own name", name);
    const char **names = ramify_setup_array(setup, NULL, (size_t)count, sizeof *names);
    for (int i = 0; i < count; i++)
        names[i] =
            choices ? model_name(setup, choices[i], "a choice") : setup_format(setup, "%d", i);
    const char *repeated = choices ? find_repeat(setup, names, (size_t)count) : NULL;
    if (repeated)
        ramify_refuse(setup, "the decision %s has the choice %s twice; give each its own name",
                      name, repeated);
    *SETUP_APPEND(setup, model->decisions, model->decision_count) =
        (struct decision){name, count, names, NULL};
    return model->decision_count - 1;
}

void ramify_set_chances(ramify_setup *setup, int decision, const double *chances)
{
    if (decision < 0 || decision >= setup->model->decision_count || !chances)
        ramify_refuse(setup, "ramify_set_chances() needs a number that ramify_add_decision() "
                             "returned, and a chance for each choice");
    struct decision *declared = &setup->model->decisions[decision];
    double *copy = ramify_setup_array(setup, NULL, (size_t)declared->count, sizeof *copy), sum = 0;
    for (int i = 0; i < declared->count; i++) {
        if (!(chances[i] >= 0))
            ramify_refuse(setup, "the chance of %s=%s is %g; give one from 0 to 1", declared->name,
                          declared->choices[i], chances[i]);
        sum += copy[i] = chances[i];
    }
    if (fabs(sum - 1) > CHANCES_TOLERANCE)
        ramify_refuse(setup,
                      "the chances of the decision %s add up to %.9g, not to 1; correct them, or "
                      "divide each by their sum",
                      declared->name, sum);
    declared->chances = copy;
}
