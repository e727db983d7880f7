#include "kernel/run/plan.h"

#include <math.h>

#include "kernel/base/hash.h"
#include "kernel/run/kernel.h"

enum { MAX_CHOICES = 1 << 20, MAX_TABLES = 1000 };

struct time_text plan_time_text(const struct plan *plan, ramify_time ticks)
{
    struct time_text result = {"inf"};
    if (ticks == TIME_NEVER)
        return result;
    int digits = 0;
    ramify_time scale = plan->ticks_per_unit;
    for (; scale % 10 == 0; scale /= 10)
        digits++;
    if (scale != 1) {
        snprintf(result.text, sizeof result.text, "%.17g", plan_units(plan, ticks));
        return result;
    }
    int length = snprintf(result.text, sizeof result.text, "%lld.%0*lld",
                          (long long)(ticks / plan->ticks_per_unit), MIN(digits, 18),
                          (long long)(ticks % plan->ticks_per_unit));
    while (result.text[length - 1] == '0')
        length--;
    result.text[length - (result.text[length - 1] == '.')] = 0;
    return result;
}

ramify_time plan_setup_ticks(ramify_setup *setup, double units, const char *what)
{
    const struct plan *plan = &setup->rank->plan;
    ramify_time ticks = ticks_from_units(plan->ticks_per_unit, units);
    if (ticks < 0)
        ramify_refuse(setup,
                      "%s is %g; it must be from 0 to %.6g, the last time on this model's "
                      "clock",
                      what, units, plan_units(plan, TIME_NEVER));
    return ticks;
}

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

/* Such names go into file names, options and scenario names as they are. */
static const char *checked_name(ramify_setup *setup, const char *name, const char *what)
{
    static const char letters[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
    if (!name || !*name || *name == '-' || name[strspn(name, letters)])
        ramify_refuse(setup,
                      "\"%s\" cannot name %s; use letters, digits, _ and, after the first, -",
                      name ? name : "", what);
    return setup_format(setup, "%s", name);
}

int ramify_add_decision(ramify_setup *setup, const char *name, int count,
                        const char *const *choices)
{
    struct plan *plan = &setup->rank->plan;
    name = checked_name(setup, name, "a decision");
    if (count < 1 || count > MAX_CHOICES)
        ramify_refuse(setup, "the decision %s has %d choices; it needs from 1 to %d", name, count,
                      MAX_CHOICES);
    for (int i = 0; i < plan->decision_count; i++)
        if (strcmp(plan->decisions[i].name, name) == 0)
            ramify_refuse(setup, "the decision %s is declared twice; give each its own name", name);
    const char **names = ramify_setup_array(setup, NULL, (size_t)count, sizeof *names);
    for (int i = 0; i < count; i++) {
        names[i] =
            choices ? checked_name(setup, choices[i], "a choice") : setup_format(setup, "%d", i);
        for (int j = 0; choices && j < i; j++)
            if (strcmp(names[i], names[j]) == 0)
                ramify_refuse(setup, "the decision %s has the choice %s twice", name, names[i]);
    }
    plan->decisions = ramify_setup_array(setup, plan->decisions, (size_t)plan->decision_count + 1,
                                         sizeof *plan->decisions);
    plan->decisions[plan->decision_count] = (struct decision){name, count, names};
    return plan->decision_count++;
}

void plan_check_model(struct rank *rank)
{
    struct plan *plan = &rank->plan;
    const ramify_model *model = plan->model;
    ramify_setup *setup = &rank->setup;
    if (!model->name || !model->setup || !model->types || !model->types->name ||
        model->ticks_per_unit < 0)
        ramify_refuse(setup, "a model needs a name, a setup function, at least one LP type, and "
                             "ticks per unit that are not negative");
    for (const ramify_type *type = model->types; type->name; type++)
        if (!type->event || type->state_size > RAMIFY_MAX_BYTES ||
            ++plan->type_count > RAMIFY_MAX_TYPES)
            ramify_refuse(setup,
                          "the LP type %s needs an event handler and at most %d bytes of "
                          "state, and a model has at most %d types",
                          type->name, RAMIFY_MAX_BYTES, RAMIFY_MAX_TYPES);
    for (const ramify_table *table = model->tables; table && table->name; table++) {
        checked_name(setup, table->name, "a table");
        if (!table->columns || !*table->columns || strpbrk(table->columns, "\"\r\n") ||
            ++plan->table_count > MAX_TABLES)
            ramify_refuse(setup,
                          "the table %s needs column names without quotes or line breaks, "
                          "and a model has at most %d tables",
                          table->name, MAX_TABLES);
    }
    plan->ticks_per_unit = model->ticks_per_unit ? model->ticks_per_unit : 1000000000;
    plan->end = plan->notice = TIME_NEVER;
}

void plan_build(struct rank *rank)
{
    struct plan *plan = &rank->plan;
    ramify_setup *setup = &rank->setup;
    size_t parameters = (size_t)rank->options.parameter_count;
    plan->numbers = ramify_setup_array(setup, NULL, parameters + 1, sizeof *plan->numbers);
    plan->shapes_model = ramify_setup_array(setup, NULL, parameters + 1, sizeof(bool));
    for (size_t i = 0; i < parameters; i++)
        plan->numbers[i] = rank->options.parameters[i].number;
    plan->model->setup(setup);
    if (!plan->lps)
        ramify_refuse(setup, "the model's set-up did not call ramify_set_lps()");
    if (rank->options.end > 0)
        plan->end = plan_setup_ticks(setup, rank->options.end, "--end");
    plan->types = ramify_setup_array(setup, NULL, (size_t)plan->type_count, sizeof *plan->types);
    for (int type = 0; type < plan->type_count; type++)
        plan->types[type] = (struct type_entry){plan->model->types[type].event,
                                                align8(plan->model->types[type].state_size)};
    const int64_t facts[] = {plan->lps,         plan->lookahead,      plan->end,
                             plan->notice,      plan->decision_count, (int64_t)rank->options.seed,
                             rank->options.sync};
    uint64_t hash = hash_bytes(plan->numbers, parameters * sizeof *plan->numbers, 0);
    plan->fingerprint = (uint32_t)hash_bytes(facts, sizeof facts, hash);
}
