/* What the kernel sees of cloning. */
#include "clone/clone.h"

#include <stdlib.h>
#include <string.h>

#include "clone/cloner.h"
#include "kernel/engine/bundle.h"
#include "kernel/output/figures.h"

static set_id intersect(void *owner, set_id a, set_id b)
{
    return diagram_intersect(&((struct cloner *)owner)->diagrams, a, b);
}

static set_id unite(void *owner, set_id a, set_id b)
{
    return diagram_unite(&((struct cloner *)owner)->diagrams, a, b);
}

static set_id subtract(void *owner, set_id a, set_id b)
{
    return diagram_subtract(&((struct cloner *)owner)->diagrams, a, b);
}

static set_id given(void *owner, set_id set, const uint64_t *answers, uint32_t level)
{
    return diagram_settle(&((struct cloner *)owner)->diagrams, set, answers, level);
}

static void append_text(char *text, size_t size, const char *more)
{
    size_t length = strlen(text), added = MIN(strlen(more), size - 1 - length);
    memcpy(text + length, more, added);
    text[length + added] = 0;
}

static void name_set(void *owner, set_id set, char *text, size_t size)
{
    const struct cloner *cloner = owner;
    const struct variable *named = NULL;
    for (set_id rest = set; rest > SET_NONE;) {
        uint32_t end;
        diagram_descend(&cloner->diagrams, &rest, &end);
        const struct variable *variable = &cloner->variables.items[cloner->levels.items[end - 1]];
        if (variable == named)
            continue;
        append_text(text, size, named ? "/" : "");
        append_text(text, size, variable->name);
        append_text(text, size, "=");
        append_text(text, size,
                    variable->labels[variable->choices[variable_pick(cloner, variable, set)]]);
        named = variable;
    }
}

/* Decisions multiply across ranks, so rank 0 hears of all questions, and keeps the count. */
static void forward_questions(struct cloner *cloner)
{
    struct engine *engine = cloner->engine;
    const struct effect_list *questions = &engine->output->totals.questions;
    size_t *forwarded = &cloner->questions_forwarded;
    if (wire_is_first(engine->wire) || *forwarded == questions->count)
        return;
    struct peer *peer = wire_begin(engine->wire, 0, engine->bundle_frame);
    while (*forwarded < questions->count)
        bundle_add_effect(&peer->out, questions->items[(*forwarded)++]);
    wire_end_counted(engine->wire, peer, VTIME_NEVER);
}

/* What is before GVT now is committed and forwarded by the next round. */
static void conclude(void *state, const struct round *all)
{
    (void)all;
    struct cloner *cloner = state;
    if (cloner->engine->time->rounds.epoch < cloner->limit.heard_next_epoch)
        return;
    cloner->limit.heard = MAX(cloner->limit.heard, cloner->limit.heard_next);
    cloner->limit.heard_next = cloner->engine->time->informed;
    cloner->limit.heard_next_epoch = cloner->engine->time->rounds.epoch + 1 + EPOCHS_TO_ARRIVE;
}

static bool step(void *state)
{
    struct cloner *cloner = state;
    collect_if_due(cloner);
    size_t bytes =
        diagrams_bytes(&cloner->diagrams) + cloner->diagrams.nodes.count * sizeof(struct tally);
    engine_charge_memory(cloner->engine, (ptrdiff_t)(bytes - cloner->bytes));
    cloner->bytes = bytes;
    forward_questions(cloner);
    tree_check_limit(cloner);
    return false;
}

/* The results take time for each set that has totals. */
static void finish(void *state)
{
    fold_totals(state, &(struct set_marks){0});
}

static void describe(void *state, json_t *figures)
{
    const struct cloner *cloner = state;
    figures_set(figures, "active", cloner->active);
    figures_set(figures, "passive", cloner->passive);
    figures_set(figures, "merged", cloner->merged);
    figures_set(figures, "sets_freed", cloner->sets_freed);
    json_t *types = json_array();
    for (int i = 0; i < cloner->model->type_count; i++)
        json_array_append_new(types, json_pack("[II]", (json_int_t)cloner->by_type[i].count,
                                               (json_int_t)cloner->by_type[i].first));
    json_object_set_new(figures, "clones_by_type", types);
}

static void report(void *state, const json_t *ranks, json_t *statistics)
{
    json_object_set_new(statistics, "clones",
                        json_pack("{sI sI sI sI}", "active", figures_sum(ranks, "active"),
                                  "passive", figures_sum(ranks, "passive"), "merged",
                                  figures_sum(ranks, "merged"), "sets_freed",
                                  figures_sum(ranks, "sets_freed")));
    size_t type;
    json_t *entry;
    json_array_foreach (json_object_get(statistics, "lp_types"), type, entry) {
        struct type_clones sum = {0, TIME_NEVER};
        for (size_t i = 0; ((struct feature *)state)->active && i < json_array_size(ranks); i++) {
            const json_t *pair =
                json_array_get(json_object_get(json_array_get(ranks, i), "clones_by_type"), type);
            sum.count += (uint64_t)json_integer_value(json_array_get(pair, 0));
            sum.first = MIN(sum.first, json_integer_value(json_array_get(pair, 1)));
        }
        figures_set(entry, "clones", sum.count);
        json_object_set_new(entry, "first_clone",
                            json_time(((struct cloner *)state)->model, sum.first));
    }
}

static void destroy(void *state)
{
    struct cloner *cloner = state;
    for (size_t i = 0; i < cloner->variables.count; i++) {
        free(cloner->variables.items[i].name);
        free(cloner->variables.items[i].choices);
    }
    questions_forget(cloner);
    diagrams_release(&cloner->diagrams);
    map_release(&cloner->places);
    map_release(&cloner->refined);
    buffer_release(&cloner->scratch);
    free(cloner->variables.items);
    free(cloner->levels.items);
    free(cloner->varied);
    free(cloner->cells.items);
    free(cloner->untried.items);
    free(cloner->wanted.items);
    free(cloner->equal.items);
    free(cloner->touched.items);
    free(cloner->ended.items);
    free(cloner->hashes.items);
    free(cloner->hints);
    free(cloner->sends.items);
    chains_release(&cloner->alike);
    chains_release(&cloner->groups);
    free(cloner->by_type);
}

static void add_variations(struct cloner *cloner)
{
    for (int i = 0; i < cloner->options.variation_count; i++) {
        const struct variation *variation = &cloner->options.variations[i];
        const struct variable *variable =
            variable_find(cloner, variable_key(cloner->model->decision_count + i, false, 0));
        struct varied *varied = &cloner->varied[i];
        varied->variable = (uint32_t)(variable - cloner->variables.items);
        varied->from = ticks_from_units(cloner->model->ticks_per_unit, variation->from);
        engine_use_families_from(cloner->engine, varied->from);
        if (cloner->combinations > cloner->options.max_scenarios)
            ramify_refuse(cloner->model->setup,
                          "--vary %s takes the run past the limit of %u scenarios; give fewer "
                          "values, or raise --max-scenarios",
                          variation->name, cloner->options.max_scenarios);
    }
}

static void check_options(void *state, const struct sync_mode *mode)
{
    (void)mode;
    struct cloner *cloner = state;
    clone_complete_options(cloner->feature.options, &cloner->options);
}

static void extend(void *state, struct model *model)
{
    struct cloner *cloner = state;
    cloner->engine = cloner->feature.engine;
    cloner->model = model;
    misuse_check_options(cloner);
    if (!decision_count(cloner))
        return;
    model_use_sets(model, (struct set_operations){cloner, intersect, unite, subtract, given,
                                                  exchange_write_set, exchange_read_set, name_set,
                                                  questions_number});
    engine_add_hooks(cloner->engine,
                     (struct hooks){.families = {cloner, execute_events, shortcut_run}});
    /* The limit is against runaway trees, and one declared decision is none. */
    for (int i = 0; !cloner->options.max_scenarios_given && i < model->decision_count; i++)
        cloner->options.max_scenarios =
            MAX(cloner->options.max_scenarios, (uint32_t)model->decisions[i].count);
    diagrams_init(&cloner->diagrams);
    *APPEND(&cloner->cells) = SET_ALL;
    cloner->combinations = 1;
    cloner->varied = memory_zeroed((size_t)cloner->options.variation_count, sizeof *cloner->varied);
    cloner->by_type = memory_zeroed((size_t)model->type_count, sizeof *cloner->by_type);
    for (int i = 0; i < model->type_count; i++)
        cloner->by_type[i].first = TIME_NEVER;
    add_variations(cloner);
}

static bool attach(void *state)
{
    return decision_count(state);
}

static void save_options(void *state, json_t *manifest)
{
    clone_save_options(&((struct cloner *)state)->options, manifest);
}

static void restore_options(void *state, const json_t *manifest)
{
    struct cloner *cloner = state;
    clone_restore_options(cloner->feature.options, &cloner->options, manifest);
}

static void check_resume(void *state, ramify_time reached)
{
    const struct cloner *cloner = state;
    for (int i = cloner->options.saved_variations; i < cloner->options.variation_count; i++)
        if (cloner->varied[i].from < MAX(reached, 1))
            console_abort(cloner->engine->console, STATUS_USAGE,
                          "--vary %s: the checkpoint has reached time %s; give a time after that",
                          cloner->options.variations[i].name,
                          model_time_text(cloner->model, MAX(reached - 1, 0)).text);
}

const struct feature_type clone_feature = {sizeof(struct cloner),
                                           clone_option_table,
                                           .check_options = check_options,
                                           .extend = extend,
                                           .attach = attach,
                                           .step = step,
                                           .conclude = conclude,
                                           .finish = finish,
                                           .list_scenarios = tree_list,
                                           .describe = describe,
                                           .report = report,
                                           .save_options = save_options,
                                           .restore_options = restore_options,
                                           .check_resume = check_resume,
                                           .destroy = destroy};
