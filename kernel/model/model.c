#include "kernel/model/model.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/digits.h"
#include "kernel/base/hash.h"
#include "kernel/random/misuse.h"

enum { MAX_TABLES = 1000 };

struct time_text model_time_text(const struct model *model, ramify_time ticks)
{
    struct time_text result = {"inf"};
    if (ticks == TIME_NEVER)
        return result;
    ramify_time scale = model->ticks_per_unit;
    while (scale % 10 == 0)
        scale /= 10;
    if (scale != 1 || ticks < 0) {
        snprintf(result.text, sizeof result.text, "%.17g", model_units(model, ticks));
        return result;
    }
    /* Every row of a table has a time, and printf() would be most of the row's cost. */
    char *end = stpcpy(result.text, count_text((uint64_t)(ticks / model->ticks_per_unit)).text);
    ramify_time rest = ticks % model->ticks_per_unit;
    if (rest)
        *end++ = '.';
    for (ramify_time place = model->ticks_per_unit / 10; rest; rest %= place, place /= 10)
        *end++ = (char)('0' + rest / place);
    *end = 0;
    return result;
}

struct event_name model_event_name(const struct model *model, int type)
{
    struct event_name name = {"-"};
    if (model->event_names && (unsigned)type < RAMIFY_MAX_TYPES && model->event_names[type])
        stpcpy(name.text, model->event_names[type]);
    else
        stpcpy(name.text + (type < 0), count_text((uint64_t)llabs(type)).text);
    return name;
}

ramify_time model_first_tick_from(const struct model *model, double units)
{
    double ticks = ceil(units * (double)model->ticks_per_unit * (1 - TIME_NOISE));
    return ticks < 0x1p63 ? (ramify_time)ticks : TIME_NEVER;
}

ramify_time model_ticks_within(ramify_setup *setup, double units, double tolerance,
                               const char *what)
{
    const struct model *model = setup->model;
    ramify_time ticks = ticks_from_units(model->ticks_per_unit, units);
    if (ticks < 0)
        ramify_refuse(setup,
                      "%s is %g; it must be from 0 to %.6g, the last time on this model's "
                      "clock",
                      what, units, model_units(model, TIME_NEVER));
    double exact = units * (double)model->ticks_per_unit;
    if (fabs((double)ticks - exact) > tolerance * exact)
        ramify_setup_warn(setup,
                          "%s is %s, but the clock moves in ticks of %g, so it becomes %s; give a "
                          "whole number of ticks, or raise the model's ticks_per_unit",
                          what, exact_text(units).text, model_units(model, 1),
                          model_time_text(model, ticks).text);
    return ticks;
}

ramify_time model_setup_ticks(ramify_setup *setup, double units, const char *what)
{
    return model_ticks_within(setup, units, TIME_NOISE, what);
}

const char *model_name(ramify_setup *setup, const char *name, const char *what)
{
    if (!setup_allows_name(name))
        ramify_refuse(setup,
                      "\"%s\" cannot name %s; use letters, digits, _ and, after the first, -",
                      name ? name : "", what);
    return setup_format(setup, "%s", name);
}

static void check_table(struct model *model, const ramify_table *table)
{
    model_name(model->setup, table->name, "a table");
    if (!table->columns || !*table->columns || strpbrk(table->columns, "\"\r\n") ||
        ++model->table_count > MAX_TABLES)
        ramify_refuse(model->setup,
                      "the table %s needs column names without quotes or line breaks, "
                      "and a model has at most %d tables",
                      table->name, MAX_TABLES);
    for (const ramify_table *earlier = model->declared->tables; earlier != table; earlier++)
        if (strcmp(earlier->name, table->name) == 0)
            ramify_refuse(model->setup, "the table %s is declared twice; give each its own name",
                          table->name);
}

static void check_type(struct model *model, const ramify_type *type)
{
    if (!type->event || type->state_size > RAMIFY_MAX_BYTES ||
        ++model->type_count > RAMIFY_MAX_TYPES)
        ramify_refuse(model->setup,
                      "the LP type %s needs an event handler and at most %d bytes of "
                      "state, and a model has at most %d types",
                      type->name, RAMIFY_MAX_BYTES, RAMIFY_MAX_TYPES);
}

void model_check(struct model *model)
{
    const ramify_model *declared = model->declared;
    ramify_setup *setup = model->setup;
    if (!declared->name || !declared->setup || !declared->types || !declared->types->name ||
        declared->ticks_per_unit < 0)
        ramify_refuse(setup, "a model needs a name, a setup function, at least one LP type, and "
                             "ticks per unit that are not negative");
    for (const ramify_type *type = declared->types; type->name; type++)
        check_type(model, type);
    for (const ramify_table *table = declared->tables; table && table->name; table++)
        check_table(model, table);
    model->ticks_per_unit = declared->ticks_per_unit ? declared->ticks_per_unit : 1000000000;
    model->end = model->notice = TIME_NEVER;
}

/* The program's own declaration is constant, so an addition goes to a copy. */
static ramify_model *copy_declaration(struct model *model)
{
    ramify_model *copy = ramify_setup_array(model->setup, NULL, 1, sizeof *copy);
    *copy = *model->declared;
    model->declared = copy;
    return copy;
}

/* A copy of the entries, then one more, then the zeros that end such an array. */
static void *with_entry(ramify_setup *setup, const void *entries, int count, const void *entry,
                        size_t size)
{
    char *copy = ramify_setup_array(setup, NULL, (size_t)count + 2, size);
    if (count)
        memcpy(copy, entries, (size_t)count * size);
    memcpy(copy + (size_t)count * size, entry, size);
    return copy;
}

int ramify_add_type(ramify_setup *setup, const ramify_type *type)
{
    struct model *model = setup->model;
    if (!type->name)
        ramify_refuse(setup, "ramify_add_type() was given a type without a name; give it one");
    ramify_model *declared = copy_declaration(model);
    declared->types = with_entry(setup, declared->types, model->type_count, type, sizeof *type);
    check_type(model, type);
    return model->type_count - 1;
}

int ramify_add_table(ramify_setup *setup, const ramify_table *table)
{
    struct model *model = setup->model;
    ramify_model *declared = copy_declaration(model);
    declared->tables =
        with_entry(setup, declared->tables, model->table_count, table, sizeof *table);
    check_table(model, &declared->tables[model->table_count]);
    return model->table_count - 1;
}

void model_restore(struct model *model, uint64_t seed, uint32_t replications, uint32_t max_depth)
{
    model->settings.replications = MAX(model->settings.replications, replications);
    model->settings.seed = seed;
    model->settings.max_depth = MAX(model->settings.max_depth, max_depth);
}

void model_choose_replication(struct model *model, uint64_t seed)
{
    model->settings.seed = seed;
    model->settings.replications = 1;
}

/* Set-up may draw in a loop, so only the first misuse is told. */
static void warn_of_draw(void *setup, enum misused_draw draw, double argument)
{
    char *explanation = misuse_explain(draw, argument);
    ramify_setup_warn(setup, "during set-up, %s", explanation);
    free(explanation);
    misuse_listen(NULL, NULL);
}

static bool has_irreversible_lp(const struct model *model)
{
    const ramify_type *types = model->declared->types;
    unsigned flags = 0;
    for (int type = 0; type < model->type_count; type++)
        flags |= types[type].flags;
    for (ramify_id id = 0; flags & RAMIFY_IRREVERSIBLE && id < model->lps; id++) {
        int type = model_type_of(model, id);
        if (type >= 0 && type < model->type_count && types[type].flags & RAMIFY_IRREVERSIBLE)
            return true;
    }
    return false;
}

void model_build(struct model *model)
{
    ramify_setup *setup = model->setup;
    size_t parameters = (size_t)model->settings.parameter_count;
    model->numbers = ramify_setup_array(setup, NULL, parameters + 1, sizeof *model->numbers);
    model->shapes_model = ramify_setup_array(setup, NULL, parameters + 1, sizeof(bool));
    for (size_t i = 0; i < parameters; i++)
        model->numbers[i] = model->settings.parameters[i].number;
    misuse_listen(warn_of_draw, setup);
    model->declared->setup(setup);
    misuse_listen(NULL, NULL);
    if (!model->lps)
        ramify_refuse(setup, "the model's set-up did not call ramify_set_lps()");
    if (model->settings.saved_end)
        model->end = model->settings.saved_end;
    if (model->settings.end > 0)
        model->end = model_setup_ticks(setup, model->settings.end, "--end");
    if (model->settings.warmup > 0)
        model->warmup = model_setup_ticks(setup, model->settings.warmup, "--warmup");
    model->types = ramify_setup_array(setup, NULL, (size_t)model->type_count, sizeof *model->types);
    for (int type = 0; type < model->type_count; type++)
        model->types[type] = (struct type_entry){model->declared->types[type].event,
                                                 align8(model->declared->types[type].state_size)};
    model->irreversible = has_irreversible_lp(model);
    const int64_t facts[] = {model->lps,    model->lookahead,      model->end,
                             model->notice, model->decision_count, (int64_t)model->settings.seed,
                             model->warmup};
    uint64_t hash = hash_bytes(model->numbers, parameters * sizeof *model->numbers, 0);
    model->fingerprint = (uint32_t)hash_bytes(facts, sizeof facts, hash);
}

void model_default_end(struct model *model, ramify_time end)
{
    if (model->settings.end == 0)
        model->end = model->settings.saved_end = end;
}

void model_restore_warmup(struct model *model, ramify_time warmup)
{
    if (model->settings.warmup >= 0 && model->warmup != warmup)
        ramify_refuse(model->setup,
                      "--resume: --warmup is %s, but in the checkpoint it is %s; leave it out, or "
                      "start a new run",
                      model_time_text(model, model->warmup).text,
                      model_time_text(model, warmup).text);
    model->warmup = warmup;
}

void model_check_warmup(const struct model *model)
{
    if (model->warmup && model->warmup >= model->end)
        ramify_refuse(model->setup,
                      "--warmup is %s, but the run ends at %s, so nothing would be measured; give "
                      "a shorter warm-up, or a later --end",
                      model_time_text(model, model->warmup).text,
                      model_time_text(model, model->end).text);
}

void model_extend_states(struct model *model, size_t bytes)
{
    for (int type = 0; type < model->type_count; type++)
        model->types[type].state_bytes += bytes;
}

void model_use_sets(struct model *model, struct set_operations sets)
{
    model->sets = sets;
}
