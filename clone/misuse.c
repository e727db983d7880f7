/* Refuses a --choose, --vary, --drop or --baseline that does not fit the model, and a model that
 * cannot have copies. */
#include <string.h>

#include "clone/cloner.h"
#include "kernel/output/baseline.h"

static const char *join(ramify_setup *setup, const char *const *names, int count)
{
    enum { MOST_NAMED = 12 };
    const char *text = count ? names[0] : "none";
    for (int i = 1; i < MIN(count, MOST_NAMED); i++)
        text = setup_format(setup, "%s, %s", text, names[i]);
    return count > MOST_NAMED ? setup_format(setup, "%s, ... %s", text, names[count - 1]) : text;
}

struct decision misuse_check_choices(struct cloner *cloner, const char *option,
                                     const struct restriction *restriction)
{
    ramify_setup *setup = cloner->model->setup;
    int count = decision_count(cloner), number = decision_named(cloner, restriction->decision);
    if (number < 0) {
        const char **names = ramify_setup_array(setup, NULL, (size_t)count + 1, sizeof *names);
        for (int i = 0; i < count; i++)
            names[i] = decision_at(cloner, i).name;
        ramify_refuse(setup, "%s: this run has no decision %s; its decisions are: %s", option,
                      restriction->decision, join(setup, names, count));
    }
    struct decision decision = decision_at(cloner, number);
    for (int i = 0; i < restriction->count; i++)
        if (!is_among(restriction->choices[i], decision.choices, decision.count))
            ramify_refuse(setup, "%s: the decision %s has no choice %s; its choices are: %s",
                          option, decision.name, restriction->choices[i],
                          join(setup, decision.choices, decision.count));
    return decision;
}

static bool has_decision(const struct model *model, const char *name)
{
    for (int i = 0; i < model->decision_count; i++)
        if (strcmp(model->decisions[i].name, name) == 0)
            return true;
    return false;
}

/* The chances of the choices that are left are scaled to add up to 1. */
static void check_chances(struct cloner *cloner, const struct restriction *only,
                          struct decision decision)
{
    bool possible = !decision.chances || only->count == 1;
    for (int i = 0; !possible && i < decision.count; i++)
        possible =
            decision.chances[i] > 0 && is_among(decision.choices[i], only->choices, only->count);
    if (!possible)
        ramify_refuse(cloner->model->setup,
                      "--choose: these choices of %s all have the chance 0, so they cannot be "
                      "weighed against each other; add one that can happen, or choose only one",
                      only->decision);
}

static void check_restriction(struct cloner *cloner, const struct restriction *restriction)
{
    if (strcmp(restriction->decision, "seed") != 0 || has_decision(cloner->model, "seed"))
        check_chances(cloner, restriction, misuse_check_choices(cloner, "--choose", restriction));
    else if (cloner->model->settings.replications_are_default)
        ramify_refuse(cloner->model->setup,
                      "--choose: to run only seed=%s of the model's replications, give --seed %s "
                      "--replications 1",
                      restriction->choices[0], restriction->choices[0]);
    else if (!cloner->model->settings.replications)
        ramify_refuse(cloner->model->setup,
                      "--choose: seed=%s names a replication; keep --replications, or give "
                      "--seed %s instead",
                      restriction->choices[0], restriction->choices[0]);
}

/* Whether a handler will ask the decision, or use its index, is known only after the run. */
static void check_baseline(struct cloner *cloner, const struct answer *given)
{
    struct answer answer = *given;
    ramify_setup *setup = cloner->model->setup;
    if (cloner->model->settings.replications && strcmp(answer.decision, "seed") == 0)
        ramify_refuse(setup,
                      "--baseline: each scenario is compared with the baseline of its own seed; "
                      "leave out seed=%s",
                      answer.choice);
    struct decision decision = misuse_check_choices(
        cloner, "--baseline", &(struct restriction){answer.decision, 1, &answer.choice});
    const struct restriction *own = restriction_on(&cloner->options, answer.decision);
    for (int i = 0; i < cloner->options.restriction_count; i++) {
        const struct restriction *only = &cloner->options.restrictions[i];
        bool applies = baseline_answer(cloner->engine->output->baseline, only->decision) == given;
        if ((applies || (!own && strcmp(only->decision, decision.name) == 0)) &&
            !is_among(answer.choice, only->choices, only->count))
            ramify_refuse(setup,
                          "--baseline: --choose leaves out %s=%s; add that choice, or take one "
                          "of: %s",
                          only->decision, answer.choice, join(setup, only->choices, only->count));
    }
}

static void check_branch_of(struct cloner *cloner, const struct variation *variation)
{
    branch_check(cloner, "--vary", variation->branch);
    for (int i = 0; i < variation->branch.count; i++) {
        const char *name = variation->branch.answers[i].decision;
        int number = decision_named(cloner, name) - cloner->model->decision_count;
        if (number >= 0 && (number >= variation - cloner->options.variations ||
                            cloner->options.variations[number].from > variation->from))
            ramify_refuse(cloner->model->setup,
                          "--vary %s: its branch %s does not exist yet; put it after the --vary "
                          "that makes %s, and at that time or later",
                          variation->name, variation->branch.name, name);
    }
}

static void check_drop(struct cloner *cloner, const struct drop *drop)
{
    const struct model *model = cloner->model;
    branch_check(cloner, "--drop", drop->branch);
    if (model_setup_ticks(model->setup, drop->at, "the time of --drop") >= model->end)
        ramify_refuse(model->setup,
                      "--drop %s: the run ends at %s, so nothing would be dropped; give an earlier "
                      "time or a later --end",
                      drop->text, model_time_text(model, model->end).text);
}

static void check_variation(struct cloner *cloner, const struct variation *variation,
                            bool is_first_seed)
{
    const struct model *model = cloner->model;
    if (model->shapes_model[variation->parameter])
        ramify_refuse(cloner->model->setup,
                      "--vary %s: the model reads --%s during set-up, so it cannot change in "
                      "mid-run; make a separate run for each value",
                      variation->name, model->declared->parameters[variation->parameter].name);
    if (model_setup_ticks(cloner->model->setup, variation->from, "the time of --vary") >=
            model->end &&
        is_first_seed)
        ramify_refuse(cloner->model->setup,
                      "--vary %s: the run ends at %s, so nothing would differ; give an earlier "
                      "time or a later --end",
                      variation->name, model_time_text(model, model->end).text);
    if (is_first_seed)
        check_branch_of(cloner, variation);
}

/* Every scenario meets every --vary that has no branch, so their product is known before the run.
 */
void misuse_check_limit(struct cloner *cloner)
{
    double scenarios = 1;
    for (int i = 0; i < cloner->options.variation_count; i++) {
        const struct variation *variation = &cloner->options.variations[i];
        const struct restriction *only = restriction_on(&cloner->options, variation->name);
        if (!variation->branch.count)
            scenarios *= only ? only->count : variation->count;
        if (scenarios > cloner->options.max_scenarios)
            ramify_refuse(cloner->model->setup,
                          "--vary %s takes the run past the limit of %u scenarios; give fewer "
                          "values, or raise --max-scenarios",
                          variation->name, cloner->options.max_scenarios);
    }
}

static void check_copies(const struct model *model)
{
    if (model->notice != TIME_NEVER)
        ramify_refuse(model->setup,
                      "the model allows both copies and ramify_stop(), with which one "
                      "copy would cut all others short; leave out ramify_set_stop_notice(), and "
                      "end a copy with ramify_retire()");
    if (model->irreversible)
        ramify_refuse(model->setup,
                      "the model allows copies, but an irreversible LP cannot be "
                      "copied; leave out RAMIFY_IRREVERSIBLE or ramify_allow_copies()");
}

void misuse_check_changes(struct cloner *cloner, bool is_first_seed)
{
    for (int i = 0; i < cloner->options.variation_count; i++)
        check_variation(cloner, &cloner->options.variations[i], is_first_seed);
    for (int i = 0; is_first_seed && i < cloner->options.drop_count; i++)
        check_drop(cloner, &cloner->options.drops[i]);
}

void misuse_check_options(struct cloner *cloner)
{
    if (cloner->model->has_copies)
        check_copies(cloner->model);
    misuse_check_changes(cloner, !cloner->engine->assignment->order.replication);
    if (cloner->model->settings.replications && has_decision(cloner->model, "seed"))
        ramify_refuse(cloner->model->setup,
                      "--replications adds seed=S to each scenario's name, but the model has a "
                      "decision of that name; rename the decision");
    for (int i = 0; i < cloner->options.restriction_count; i++)
        check_restriction(cloner, &cloner->options.restrictions[i]);
    const struct baseline *baseline = cloner->engine->output->baseline;
    for (int i = 0; i < baseline->count; i++)
        check_baseline(cloner, &baseline->answers[i]);
    misuse_check_limit(cloner);
}
