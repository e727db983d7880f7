/* Turns a `vary` or a `drop` into the options that would have done the same, or refuses it.
 *
 * Invariant: those options apply to no scenario of a batch that has passed their time. So a run
 * that has them from the start gives the same results, however it is split into batches. */
#include <inttypes.h>
#include <math.h>

#include "clone/cloner.h"
#include "kernel/text/text.h"

/* A time that the kernel chooses goes into scenarios' names, so it is rounded up to so many. */
enum { TIME_DIGITS = 6 };

/* Copies of the cloner, the model and the parser, so that a refusal leaves no trace. */
struct draft_of_options {
    struct amendment *amendment;
    ramify_setup *setup;
    struct cloner cloner;
    struct model model;
    struct options parser;
};

static void *copy_array(ramify_setup *setup, const void *items, int count, size_t size)
{
    return count ? memcpy(ramify_setup_array(setup, NULL, (size_t)count, size), items,
                          (size_t)count * size)
                 : NULL;
}

/* Another seed's set-up may declare other decisions, so only its seeds say what such a batch is. */
static bool knows_key(const struct model *model, uint64_t key)
{
    return key == KEY_OF_REPLICATIONS || !model->reads_seed || model->settings.replications < 2;
}

static bool may_hold(const struct model *model, const struct batch *batch, struct clauses clauses)
{
    for (const struct clause *clause = clauses.items;
         clause && clause < clauses.items + clauses.count; clause++) {
        const struct range *range =
            knows_key(model, clause->key) ? batch_find(batch, clause->key) : NULL;
        bool meets = false;
        for (const struct range *span = clause->spans; span < clause->spans + clause->count; span++)
            meets |= !range || (span->first < range->end && range->first < span->end);
        if (!meets)
            return false;
    }
    return true;
}

static struct clauses clauses_named(struct draft_of_options *draft, const char *name)
{
    return clauses_of(&draft->cloner, draft->setup,
                      clone_read_branch(&draft->parser, draft->amendment->verb, name),
                      draft->model.settings.seed);
}

/* The earliest time at which all of a branch can still be changed, or -1 if no batch holds it. */
static ramify_time earliest_for(struct draft_of_options *draft, struct clauses clauses)
{
    const struct amendment *amendment = draft->amendment;
    ramify_time earliest = -1;
    for (size_t i = 0; i < amendment->standing_count; i++)
        if (may_hold(&draft->model, amendment->standings[i].batch, clauses))
            earliest = MAX(earliest, amendment->standings[i].earliest);
    return earliest;
}

static ramify_time ticks_of(const struct model *model, const char *text)
{
    double units;
    return ramify_text_real(text, &units) ? ticks_from_units(model->ticks_per_unit, units) : -1;
}

/* The text of a time that is not before this one. */
static const char *name_time(struct draft_of_options *draft, ramify_time time)
{
    const struct model *model = &draft->model;
    double units = model_units(model, time);
    if (time && time != draft->cloner.engine->assignment->control.pause_at) {
        double step = pow(10, floor(log10(units)) + 1 - TIME_DIGITS);
        ramify_time rounded = ticks_from_units(model->ticks_per_unit, ceil(units / step) * step);
        bool is_short = ticks_from_units(model->ticks_per_unit, round(units / step) * step) == time;
        if (!is_short && rounded > time && rounded < model->end)
            time = rounded;
    }
    /* A late time has more digits than a double. */
    for (ramify_time tried = time;; tried++) {
        struct time_text text = model_time_text(model, tried);
        ramify_time read = ticks_of(model, text.text);
        if (read >= time || read < 0)
            return setup_format(draft->setup, "%s", text.text);
    }
}

/* The name with one more answer: the options of a batch's range. */
static const char *add_range(struct draft_of_options *draft, const char *name, struct range range)
{
    const char *decision = "seed", *first, *last;
    if (range.key == KEY_OF_REPLICATIONS) {
        first = setup_format(draft->setup, "%" PRIu64, draft->model.settings.seed + range.first);
        last = setup_format(draft->setup, "%" PRIu64, draft->model.settings.seed + range.end - 1);
    } else {
        struct variable variable = variable_describe(&draft->cloner, range.key);
        decision = setup_format(draft->setup, "%s", variable.name);
        first = variable.labels[variable.choices[range.first]];
        last = variable.labels[variable.choices[range.end - 1]];
        variable_release(&variable);
    }
    bool is_base = strcmp(name, "base") == 0, is_single = range.end - range.first == 1;
    return setup_format(draft->setup, "%s%s%s=%s%s%s", is_base ? "" : name, is_base ? "" : "/",
                        decision, first, is_single ? "" : "..", is_single ? "" : last);
}

static bool stays_within(struct clauses clauses, struct range range)
{
    bool within = false;
    for (const struct clause *clause = clauses.items;
         clause && clause < clauses.items + clauses.count; clause++) {
        bool all = clause->key == range.key;
        for (const struct range *span = clause->spans; span < clause->spans + clause->count; span++)
            all &= span->first >= range.first && span->end <= range.end;
        within |= all;
    }
    return within;
}

/* The name of the part of a branch that lies in a batch. */
static const char *name_within(struct draft_of_options *draft, const char *name,
                               struct clauses clauses, const struct batch *batch)
{
    for (const struct range *range = batch->items; range < batch->items + batch->count; range++)
        if (knows_key(&draft->model, range->key) && !stays_within(clauses, *range) &&
            (range->key != KEY_OF_REPLICATIONS || draft->model.settings.replications > 1))
            name = add_range(draft, name, *range);
    return name;
}

/* The part of a branch that has the most time left, or NULL if it has all finished. */
static const char *name_of_open_part(struct draft_of_options *draft, const char *name)
{
    const struct amendment *amendment = draft->amendment;
    struct clauses clauses = clauses_named(draft, name);
    const struct standing *best = NULL;
    for (const struct standing *standing = amendment->standings;
         standing < amendment->standings + amendment->standing_count; standing++)
        if (standing->earliest < (best ? best->earliest : draft->model.end) &&
            may_hold(&draft->model, standing->batch, clauses))
            best = standing;
    return best ? name_within(draft, name, clauses, best->batch) : NULL;
}

RAMIFY_NORETURN static void refuse_finished(struct draft_of_options *draft, const char *name)
{
    const char *open = name_of_open_part(draft, name);
    if (!open)
        ramify_refuse(draft->setup, "it is too late: those scenarios have reached their end");
    ramify_refuse(draft->setup,
                  "it is too late: some of those scenarios have reached their end; name a branch "
                  "that has not, such as %s, or use --pause-at in another run",
                  open);
}

/* Returns the earliest time for the branch. `time` is the one that was asked for, or NULL. */
static ramify_time check_branch(struct draft_of_options *draft, const char *name, const char *time)
{
    const char *verb = draft->amendment->verb;
    branch_check(&draft->cloner, verb, clone_read_branch(&draft->parser, verb, name));
    ramify_time earliest = earliest_for(draft, clauses_named(draft, name));
    if (earliest < 0)
        ramify_refuse(draft->setup, "this run has no scenario %s; `status` lists those that it has",
                      text_excerpt(draft->setup, name));
    if (time && earliest >= draft->model.end)
        refuse_finished(draft, name);
    if (time && ticks_of(&draft->model, time) >= 0 && ticks_of(&draft->model, time) < earliest)
        ramify_refuse(draft->setup,
                      "it is too late for time %s: the run has reached %s; give a later time, or "
                      "none for the earliest that is possible",
                      time, model_time_text(&draft->model, earliest).text);
    return earliest;
}

static const char *drop_option(const struct options *parser)
{
    for (int i = 0; i < parser->parameter_count; i++)
        if (strcmp(parser->model->parameters[i].name, "drop") == 0)
            return "ramify-drop";
    return "drop";
}

/* The option is read and checked as it would be on the command line. */
static void add_option(struct draft_of_options *draft, const char *text, const char *time)
{
    struct clone_options *options = &draft->cloner.options;
    struct setup_lines *arguments = &draft->amendment->arguments;
    bool varies = strcmp(draft->amendment->verb, "vary") == 0;
    int before = options->variation_count + options->drop_count;
    char *argument = setup_format(draft->setup, "--%s=%s@%s",
                                  varies ? "vary" : drop_option(&draft->parser), text, time);
    clone_read_argument(&draft->parser, options, argument);
    misuse_check_changes(&draft->cloner, true);
    misuse_check_limit(&draft->cloner);
    if (options->variation_count + options->drop_count > before)
        *SETUP_APPEND(draft->setup, arguments->items, arguments->count) = argument;
}

/* Each batch loses its part of the branch from where it stands, and a finished one keeps its
 * results. The whole name also covers the scenarios that no batch's name does, because they have
 * not asked the decision at which the batches were split. */
static void draft_drop(struct draft_of_options *draft, const char *name, const char *time)
{
    const struct amendment *amendment = draft->amendment;
    ramify_time latest = check_branch(draft, name, time), end = draft->model.end;
    if (latest < end)
        add_option(draft, name, time ? time : name_time(draft, latest));
    else if (!name_of_open_part(draft, name))
        refuse_finished(draft, name);
    struct clauses clauses = clauses_named(draft, name);
    for (size_t i = 0; !time && i < amendment->standing_count; i++) {
        const struct standing *standing = &amendment->standings[i];
        if (standing->earliest >= MIN(latest, end) ||
            !may_hold(&draft->model, standing->batch, clauses))
            continue;
        const char *part = name_within(draft, name, clauses, standing->batch);
        ramify_time earliest = earliest_for(draft, clauses_named(draft, part));
        if (earliest < MIN(latest, end))
            add_option(draft, part, name_time(draft, earliest));
    }
    if (latest >= end && !amendment->arguments.count)
        ramify_refuse(draft->setup, "it is too late: some of those scenarios have reached their "
                                    "end, and the others share their seed");
}

/* On the command line these would only show during the run, which a command must not end. */
static void check_growth(struct draft_of_options *draft, const struct variation *variation,
                         struct clauses clauses)
{
    const struct amendment *amendment = draft->amendment;
    if (draft->model.irreversible && (variation->count > 1 || variation->branch.count))
        ramify_refuse(draft->setup,
                      "the model has an irreversible LP, which cannot be cloned; "
                      "give one value for all scenarios, and try the others in runs of their own");
    struct map totals = {0};
    uint64_t most = 0;
    for (size_t i = 0; i < amendment->standing_count; i++) {
        const struct standing *standing = &amendment->standings[i];
        uint32_t replication = batch_find(standing->batch, KEY_OF_REPLICATIONS)->first;
        int factor = may_hold(&draft->model, standing->batch, clauses) ? variation->count : 1;
        uint64_t total = map_get(&totals, replication) + standing->scenarios * (uint64_t)factor;
        map_set(&totals, replication, total);
        most = MAX(most, total);
    }
    map_release(&totals);
    if (most > draft->cloner.options.max_scenarios)
        ramify_refuse(draft->setup,
                      "it could take the run past the limit of %u scenarios; give fewer values, or "
                      "stop the run and resume it with a higher --max-scenarios",
                      draft->cloner.options.max_scenarios);
}

/* A decision's name is P@T, so a parameter is varied only once at any time. */
static const char *free_time(struct draft_of_options *draft, int parameter, ramify_time earliest)
{
    const struct clone_options *options = &draft->cloner.options;
    const char *text = name_time(draft, earliest);
    ramify_time time = ticks_of(&draft->model, text);
    for (int i = 0; i < options->variation_count; i++)
        if (options->variations[i].parameter == parameter &&
            ticks_from_units(draft->model.ticks_per_unit, options->variations[i].from) == time)
            return free_time(draft, parameter, time + 1);
    return text;
}

static void explain_time(struct draft_of_options *draft, ramify_time earliest)
{
    struct amendment *amendment = draft->amendment;
    ramify_time last = earliest;
    for (size_t i = 0; i < amendment->standing_count; i++)
        last = MIN(last, amendment->standings[i].earliest);
    if (last == earliest)
        return;
    const char *remark = setup_format(
        draft->setup,
        "it cannot be earlier, because some of those scenarios have reached time %s, while "
        "others in the run are at %s; name a branch, or use --pause-at to bring all to one "
        "time",
        model_time_text(&draft->model, earliest).text, model_time_text(&draft->model, last).text);
    amendment_set_remark(amendment, remark);
}

static void draft_vary(struct draft_of_options *draft, const char *text, const char *time)
{
    struct clone_options alone = {0};
    clone_read_variation(&draft->parser, "vary",
                         setup_format(draft->setup, "%s@%s", text, time ? time : "0"), &alone);
    const struct variation *variation = alone.variations;
    const char *name = variation->branch.count ? variation->branch.name : "base";
    ramify_time earliest = check_branch(draft, name, time);
    struct clauses clauses = clauses_named(draft, name);
    if (!time)
        explain_time(draft, earliest);
    /* A branch that a later variation makes can itself be varied only from then on. */
    for (int i = 0; i < variation->branch.count; i++) {
        int number = decision_named(&draft->cloner, variation->branch.answers[i].decision) -
                     draft->model.decision_count;
        if (number >= 0)
            earliest =
                MAX(earliest, ticks_from_units(draft->model.ticks_per_unit,
                                               draft->cloner.options.variations[number].from));
    }
    if (earliest >= draft->model.end)
        refuse_finished(draft, name);
    check_growth(draft, variation, clauses);
    add_option(draft, text, time ? time : free_time(draft, variation->parameter, earliest));
}

/* The decision P@T for the name P, if that is no decision itself. Any other name stays. */
static const char *full_decision(struct draft_of_options *draft, const char *name)
{
    const struct clone_options *options = &draft->cloner.options;
    const char *full = name;
    if (decision_named(&draft->cloner, name) >= 0 ||
        (draft->model.settings.replications && strcmp(name, "seed") == 0))
        return name;
    for (int i = 0; i < options->variation_count; i++) {
        const struct variation *variation = &options->variations[i];
        if (strcmp(draft->parser.model->parameters[variation->parameter].name, name) != 0)
            continue;
        if (full != name)
            ramify_refuse(draft->setup,
                          "%s is varied more than once; give a full name, such as %s or %s", name,
                          full, variation->name);
        full = variation->name;
    }
    return full;
}

/* Writes out the decisions of a command's answers. A `vary` ends with its parameter instead. */
static char *write_out(struct draft_of_options *draft, char *rest, bool varies)
{
    char *text = NULL;
    while (rest) {
        char *choices = strsep(&rest, "/");
        const char *decision = strsep(&choices, "=");
        text =
            setup_format(draft->setup, "%s%s%s%s%s", text ? text : "", text ? "/" : "",
                         choices && (rest || !varies) ? full_decision(draft, decision) : decision,
                         choices ? "=" : "", choices ? choices : "");
    }
    return text;
}

void amend_draft(void *owner, const struct model *model, struct amendment *amendment)
{
    const struct cloner *cloner = owner;
    ramify_setup *setup = amendment->setup;
    struct draft_of_options *draft = ramify_setup_array(setup, NULL, 1, sizeof *draft);
    *draft = (struct draft_of_options){amendment, setup, .model = *model,
                                       .parser = *cloner->feature.options};
    draft->model.setup = draft->parser.setup = setup;
    setup->model = &draft->model;
    draft->cloner.engine = cloner->engine;
    draft->cloner.model = &draft->model;
    struct clone_options *options = &draft->cloner.options;
    *options = cloner->options;
    options->variations =
        copy_array(setup, options->variations, options->variation_count, sizeof(struct variation));
    options->drops = copy_array(setup, options->drops, options->drop_count, sizeof(struct drop));

    char *text = setup_format(setup, "%s", amendment->text);
    const char *time = clone_cut_time(text);
    bool drops = strcmp(amendment->verb, "drop") == 0;
    text = write_out(draft, text, !drops);
    if (drops)
        draft_drop(draft, text, time);
    else if (strchr(text, '='))
        draft_vary(draft, text, time);
    else
        ramify_refuse(setup, "give a parameter and its values, as in `vary rate=0.1,0.5`");
}
