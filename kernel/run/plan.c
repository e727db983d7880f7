#include "kernel/run/plan.h"

#include "kernel/base/hash.h"
#include "kernel/run/kernel.h"

enum { MAX_TABLES = 1000 };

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

bool plan_allows_name(const char *name)
{
    static const char letters[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
    return name && *name && *name != '-' && !name[strspn(name, letters)];
}

const char *plan_name(ramify_setup *setup, const char *name, const char *what)
{
    if (!plan_allows_name(name))
        ramify_refuse(setup,
                      "\"%s\" cannot name %s; use letters, digits, _ and, after the first, -",
                      name ? name : "", what);
    return setup_format(setup, "%s", name);
}

static void check_table(struct rank *rank, const ramify_table *table)
{
    plan_name(&rank->setup, table->name, "a table");
    if (!table->columns || !*table->columns || strpbrk(table->columns, "\"\r\n") ||
        ++rank->plan.table_count > MAX_TABLES)
        ramify_refuse(&rank->setup,
                      "the table %s needs column names without quotes or line breaks, "
                      "and a model has at most %d tables",
                      table->name, MAX_TABLES);
    for (const ramify_table *earlier = rank->plan.model->tables; earlier != table; earlier++)
        if (strcmp(earlier->name, table->name) == 0)
            ramify_refuse(&rank->setup, "the table %s is declared twice; give each its own name",
                          table->name);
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
    for (const ramify_table *table = model->tables; table && table->name; table++)
        check_table(rank, table);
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
