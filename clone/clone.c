/* What the kernel sees of cloning. */
#include "clone/clone.h"

#include <stdlib.h>
#include <string.h>

#include "clone/cloner.h"
#include "kernel/engine/bundle.h"
#include "kernel/output/figures.h"
#include "kernel/output/writer.h"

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

static void append_choice(char *text, size_t size, const char *decision, const char *choice)
{
    append_text(text, size, *text ? "/" : "");
    append_text(text, size, decision);
    append_text(text, size, "=");
    append_text(text, size, choice);
}

static void append_answer(const struct cloner *cloner, const struct variable *variable, set_id set,
                          char *text, size_t size)
{
    append_choice(text, size, variable->name,
                  variable->labels[variable->choices[variable_pick(cloner, variable, set)]]);
}

static bool picks_replication(const struct cloner *cloner, const struct restriction *only)
{
    return strcmp(only->decision, "seed") == 0 && cloner->model->settings.replications;
}

/* A choice that --choose has fixed takes no level of a set, so it comes from the options. */
static void name_set(void *owner, set_id set, char *text, size_t size)
{
    const struct cloner *cloner = owner;
    const struct variable *named = NULL;
    for (int i = 0; i < cloner->options.restriction_count; i++) {
        const struct restriction *only = &cloner->options.restrictions[i];
        if (only->count == 1 && !picks_replication(cloner, only))
            append_choice(text, size, only->decision, only->choices[0]);
    }
    for (size_t i = 0; i < cloner->variables.count; i++)
        if (cloner->variables.items[i].fixed && !cloner->variables.items[i].bits)
            append_answer(cloner, &cloner->variables.items[i], set, text, size);
    for (set_id rest = set; rest > SET_NONE;) {
        uint32_t end;
        diagram_descend(&cloner->diagrams, &rest, &end);
        const struct variable *variable = &cloner->variables.items[cloner->levels.items[end - 1]];
        if (variable != named && variable->name)
            append_answer(cloner, variable, set, text, size);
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
    struct cloner *cloner = state;
    splitting_conclude(&cloner->splitting, all);
    branches_conclude(cloner);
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
    limit_check(cloner);
    splitting_step(&cloner->splitting);
    return false;
}

/* The results take time for each set that has totals. */
static void finish(void *state)
{
    fold_totals(state, &(struct set_marks){0});
}

static void contribute(void *state, struct round *mine)
{
    splitting_contribute(&((struct cloner *)state)->splitting, mine);
    branches_contribute(state, mine);
}

static void describe(void *state, json_t *figures)
{
    struct cloner *cloner = state;
    if (cloner->engine->assignment->verdict.cut.id && wire_is_first(cloner->engine->wire) &&
        cloner->engine->time->phase == PHASE_RUN)
        tree_count_halves(cloner);
    branches_describe(cloner, figures);
    figures_set(figures, "active", cloner->active);
    figures_set(figures, "passive", cloner->passive);
    figures_set(figures, "merged", cloner->merged);
    figures_set(figures, "sets_freed", cloner->sets_freed);
    for (int i = 0; i < cloner->model->type_count; i++)
        if (cloner->by_type[i].count) {
            figures_set(figures, figure_name("clones", i).text, cloner->by_type[i].count);
            figures_set(figures, figure_name("least_clone_time", i).text,
                        (uint64_t)cloner->by_type[i].first);
        }
}

static void report(void *state, const json_t *ranks, json_t *statistics)
{
    json_object_set_new(statistics, "clones",
                        json_pack("{sI sI sI sI}", "active", figures_sum(ranks, "active"),
                                  "passive", figures_sum(ranks, "passive"), "merged",
                                  figures_sum(ranks, "merged"), "sets_freed",
                                  figures_sum(ranks, "sets_freed")));
    branches_report(state, ranks, statistics);
    size_t type;
    json_t *entry;
    json_array_foreach (json_object_get(statistics, "lp_types"), type, entry) {
        figures_set(entry, "clones",
                    (uint64_t)figures_sum(ranks, figure_name("clones", (int)type).text));
        ramify_time first =
            figures_extreme(ranks, figure_name("least_clone_time", (int)type).text, false);
        json_object_set_new(entry, "first_clone",
                            json_time(((struct cloner *)state)->model, first));
    }
}

static void destroy(void *state)
{
    struct cloner *cloner = state;
    for (size_t i = 0; i < cloner->variables.count; i++)
        variable_release(&cloner->variables.items[i]);
    branches_release(&cloner->branches);
    questions_forget(cloner);
    diagrams_release(&cloner->diagrams);
    map_release(&cloner->places);
    map_release(&cloner->refined);
    map_release(&cloner->whole_scenarios);
    free(cloner->shares.items);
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
    free(cloner->numbers);
}

/* A variation that has begun, and has one value in this batch, needs no look at each event. */
static void add_variations(struct cloner *cloner)
{
    const struct model *model = cloner->model;
    size_t bytes = (size_t)model->settings.parameter_count * sizeof *cloner->numbers;
    ramify_time start = cloner->engine->assignment->order.cut.gvt;
    cloner->varied = memory_zeroed((size_t)cloner->options.variation_count, sizeof *cloner->varied);
    for (int i = 0; i < cloner->options.variation_count; i++) {
        const struct variable *variable =
            variable_find(cloner, variable_key(model->decision_count + i, false, 0));
        cloner->varied[i] = (struct varied){
            ticks_from_units(model->ticks_per_unit, cloner->options.variations[i].from),
            (uint32_t)(variable - cloner->variables.items), .branch = SET_NONE};
        handler_watch_parameter(&cloner->engine->handler, cloner->options.variations[i].parameter,
                                cloner->varied[i].from);
    }
    branches_attach(cloner);
    for (const struct varied *varied = cloner->varied;
         varied < cloner->varied + cloner->options.variation_count; varied++)
        if (!varied->is_settled || (varied->from > start && varied->branch != SET_NONE))
            engine_use_families_from(cloner->engine, varied->from);
    const double *numbers = questions_settled(cloner, SET_ALL, start);
    if (!numbers)
        engine_use_families_from(cloner->engine, start);
    else if (cloner->options.variation_count)
        cloner->numbers = memcpy(memory_zeroed(1, bytes), numbers, bytes);
    if (cloner->numbers)
        engine_use_numbers(cloner->engine, cloner->numbers);
}

static void check_options(void *state, const struct sync_mode *mode)
{
    (void)mode;
    struct cloner *cloner = state;
    clone_complete_options(cloner->feature.options, &cloner->options);
}

/* A replication's name holds its seed, so --choose takes that too. */
static void prepare(void *state, struct model *model)
{
    const struct cloner *cloner = state;
    const struct restriction *seeds = restriction_on(&cloner->options, "seed");
    if (!seeds || !model->settings.replications)
        return;
    uint64_t seed;
    option_seed(cloner->feature.options, "choose seed", seeds->choices[0], &seed);
    if (seeds->count > 1 || seed - model->settings.seed >= model->settings.replications)
        ramify_refuse(model->setup,
                      "--choose: name one of the seeds that --seed and --replications give");
    model_choose_replication(model, seed);
}

/* Whether a decision is asked shows only later, so this supposes that all are. */
static void expect_scenario(const struct cloner *cloner)
{
    const struct clone_options *options = &cloner->options;
    struct writer *writer = cloner->engine->output->writer;
    struct {
        struct answer *items;
        size_t count, capacity;
    } answers = {0};
    for (int i = 0; i < options->restriction_count; i++) {
        const struct restriction *only = &options->restrictions[i];
        if (only->count > 1)
            writer_expect_several(writer);
        else if (!picks_replication(cloner, only))
            *APPEND(&answers) = (struct answer){only->decision, .choice = only->choices[0]};
    }
    for (int i = 0; i < decision_count(cloner); i++) {
        struct decision decision = decision_at(cloner, i);
        if (restriction_on(options, decision.name))
            continue;
        if (decision.count > 1)
            writer_expect_several(writer);
        else
            *APPEND(&answers) = (struct answer){decision.name, .choice = decision.choices[0]};
    }
    if (cloner->engine->assignment->order.serial == FIRST_RUN)
        writer_expect(writer, answers.items, answers.count);
    free(answers.items);
}

static bool is_needed(const struct cloner *cloner)
{
    return decision_count(cloner) || cloner->model->has_copies || cloner->options.drop_count;
}

static void offer_sets(struct cloner *cloner, struct model *model)
{
    model_use_sets(model, (struct set_operations){cloner, intersect, unite, subtract, given,
                                                  exchange_write_set, exchange_read_set, name_set,
                                                  questions_number, copies_first, copies_any,
                                                  copies_weigh});
}

static void extend(void *state, struct model *model)
{
    struct cloner *cloner = state;
    cloner->engine = cloner->feature.engine;
    cloner->model = model;
    misuse_check_options(cloner);
    if (!is_needed(cloner))
        return;
    expect_scenario(cloner);
    offer_sets(cloner, model);
}

static void amend(void *state, struct model *model, const char *argument)
{
    struct cloner *cloner = state;
    int variations = cloner->options.variation_count;
    clone_read_argument(cloner->feature.options, &cloner->options, argument);
    /* Even one value changes the scenario's name, which streamed log lines could not follow. */
    if (cloner->options.variation_count > variations)
        writer_expect_several(cloner->engine->output->writer);
    offer_sets(cloner, model);
}

static bool attach(void *state)
{
    struct cloner *cloner = state;
    if (!is_needed(cloner))
        return false;
    engine_add_hooks(
        cloner->engine,
        (struct hooks){.families = {cloner, execute_events, shortcut_run, splitting_is_crowded}});
    diagrams_init(&cloner->diagrams);
    *APPEND(&cloner->cells) = SET_ALL;
    cloner->combinations = 1;
    cloner->by_type = memory_zeroed((size_t)cloner->model->type_count, sizeof *cloner->by_type);
    for (int i = 0; i < cloner->model->type_count; i++)
        cloner->by_type[i].first = TIME_NEVER;
    add_variations(cloner);
    splitting_attach(cloner);
    return true;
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

static void check_unreached(const struct cloner *cloner, const char *option, const char *text,
                            double time, ramify_time reached)
{
    if (ticks_from_units(cloner->model->ticks_per_unit, time) < MAX(reached, 1))
        console_abort(cloner->engine->console, STATUS_USAGE,
                      "--%s %s: the checkpoint has reached time %s; give a time after that", option,
                      text, model_time_text(cloner->model, MAX(reached - 1, 0)).text);
}

static void check_resume(void *state, ramify_time reached)
{
    struct clone_options *options = &((struct cloner *)state)->options;
    options->saved_until = reached;
    for (int i = options->saved_variations; i < options->variation_count; i++)
        check_unreached(state, "vary", options->variations[i].name, options->variations[i].from,
                        reached);
    for (int i = options->saved_drops; i < options->drop_count; i++)
        check_unreached(state, "drop", options->drops[i].text, options->drops[i].at, reached);
}

const struct feature_type clone_feature = {sizeof(struct cloner),
                                           offsetof(struct cloner, diagrams),
                                           clone_option_table,
                                           .check_options = check_options,
                                           .prepare = prepare,
                                           .extend = extend,
                                           .attach = attach,
                                           .step = step,
                                           .contribute = contribute,
                                           .conclude = conclude,
                                           .finish = finish,
                                           .list_scenarios = tree_list,
                                           .describe = describe,
                                           .report = report,
                                           .save_options = save_options,
                                           .restore_options = restore_options,
                                           .check_resume = check_resume,
                                           .draft = amend_draft,
                                           .amend = amend,
                                           .destroy = destroy};
