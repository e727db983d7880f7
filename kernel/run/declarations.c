/* What a model's set-up calls to read its parameters and fill in the plan. */
#include <math.h>
#include <stdlib.h>

#include "kernel/run/kernel.h"

enum { MAX_CHOICES = 1 << 20 };

static const struct parameter_value *read_parameter(ramify_setup *setup, int parameter)
{
    struct rank *rank = setup->rank;
    if (parameter < 0 || parameter >= rank->options.parameter_count)
        ramify_refuse(setup, "set-up asked for parameter %d, but the model's table has %d",
                      parameter, rank->options.parameter_count);
    return &rank->options.parameters[parameter];
}

double ramify_setup_number(ramify_setup *setup, int parameter)
{
    double number = read_parameter(setup, parameter)->number;
    setup->rank->plan.shapes_model[parameter] = true;
    return number;
}

const char *ramify_setup_text(ramify_setup *setup, int parameter)
{
    const char *text = read_parameter(setup, parameter)->text;
    setup->rank->plan.shapes_model[parameter] = true;
    return text;
}

bool ramify_setup_given(ramify_setup *setup, int parameter)
{
    return read_parameter(setup, parameter)->given;
}

uint64_t ramify_setup_seed(const ramify_setup *setup)
{
    return setup->rank->options.seed;
}

void ramify_set_lps(ramify_setup *setup, int64_t count)
{
    if (count < 1 || count > RAMIFY_MAX_LPS)
        ramify_refuse(setup, "the model would have %lld LPs; it needs from 1 to %d",
                      (long long)count, RAMIFY_MAX_LPS);
    setup->rank->plan.lps = (ramify_id)count;
}

void ramify_set_lookahead(ramify_setup *setup, double units)
{
    setup->rank->plan.lookahead = plan_setup_ticks(setup, units, "the lookahead");
}

void ramify_set_end(ramify_setup *setup, double units)
{
    setup->rank->plan.end = plan_setup_ticks(setup, units, "the end time");
}

void ramify_set_stop_notice(ramify_setup *setup, double units)
{
    ramify_time ticks = plan_setup_ticks(setup, units, "the stop notice");
    setup->rank->plan.notice = MAX(ticks, 1);
}

void ramify_set_data(ramify_setup *setup, const void *data)
{
    setup->rank->plan.data = data;
}

void ramify_set_space(ramify_setup *setup, int dimensions, double top_speed)
{
    if (dimensions < 1 || dimensions > 3 || !(top_speed >= 0) || isinf(top_speed))
        ramify_refuse(setup,
                      "a space of %d dimensions with the top speed %g is not possible; it "
                      "needs 1 to 3, and a finite speed that is not negative",
                      dimensions, top_speed);
    setup->rank->plan.dimensions = dimensions;
    setup->rank->plan.top_speed = top_speed;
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
    struct plan *plan = &setup->rank->plan;
    name = plan_name(setup, name, "a decision");
    if (count < 1 || count > MAX_CHOICES)
        ramify_refuse(setup, "the decision %s has %d choices; it needs from 1 to %d", name, count,
                      MAX_CHOICES);
    for (int i = 0; i < plan->decision_count; i++)
        if (strcmp(plan->decisions[i].name, name) == 0)
            ramify_refuse(setup, "the decision %s is declared twice; give each its own name", name);
    const char **names = ramify_setup_array(setup, NULL, (size_t)count, sizeof *names);
    for (int i = 0; i < count; i++)
        names[i] =
            choices ? plan_name(setup, choices[i], "a choice") : setup_format(setup, "%d", i);
    const char *repeated = choices ? find_repeat(setup, names, (size_t)count) : NULL;
    if (repeated)
        ramify_refuse(setup, "the decision %s has the choice %s twice; give each its own name",
                      name, repeated);
    plan->decisions = ramify_setup_array(setup, plan->decisions, (size_t)plan->decision_count + 1,
                                         sizeof *plan->decisions);
    plan->decisions[plan->decision_count] = (struct decision){name, count, names};
    return plan->decision_count++;
}
