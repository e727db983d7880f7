/* A handler's questions. One that is open in the handler's set gets the first possible answer, and
 * narrows the set to match. execute.c then runs the event again for the scenarios left out. */
#include <stdlib.h>

#include "clone/cloner.h"

static const ramify_type *running_type(const ramify_lp *lp)
{
    return &lp->rank->plan.model->types[lp->self->type];
}

static int answer(ramify_lp *lp, const struct variable *variable)
{
    struct rank *rank = lp->rank;
    struct cloner *cloner = cloner_of(rank);
    int option = variable_pick(cloner, variable, lp->set);
    set_id literal = variable_literal(cloner, variable, option);
    if (diagram_within(&cloner->diagrams, lp->set, literal))
        return variable->choices[option];
    if (running_type(lp)->flags & RAMIFY_IRREVERSIBLE)
        ramify_fail(lp,
                    "an irreversible LP cannot be cloned, but it depends on the open decision "
                    "%s; fix that with --choose",
                    variable->name);
    *APPEND(&cloner->untried) = set_subtract(rank, lp->set, literal);
    lp->set = set_intersect(rank, lp->set, literal);
    return variable->choices[option];
}

/* An event that runs again asks the same questions again, in fewer scenarios. Those are known. */
static void log_question(ramify_lp *lp, struct variable *variable)
{
    struct rank *rank = lp->rank;
    uint16_t earlier = lp->questions;
    lp->questions += lp->questions < UINT16_MAX;
    if (variable->asked_by == cloner_of(rank)->attempts && !rank->options.check &&
        diagram_within(&cloner_of(rank)->diagrams, lp->set, variable->asked_in))
        return;
    variable->asked_by = cloner_of(rank)->attempts;
    variable->asked_in = lp->set;
    struct effect *question = effect_add(lp, EFFECT_QUESTION, sizeof variable->key);
    question->set = lp->set;
    question->detail = earlier;
    memcpy(question->bytes, &variable->key, sizeof variable->key);
}

static int decide(ramify_lp *lp, int decision, bool indexed, uint32_t index)
{
    struct rank *rank = lp->rank;
    if (decision < 0 || decision >= rank->plan.decision_count)
        ramify_fail(lp, "there is no decision number %d; use what ramify_add_decision() returned",
                    decision);
    if (!(running_type(lp)->flags & RAMIFY_DECIDES))
        ramify_fail(lp, "it asked for the decision %s, but its type lacks the flag RAMIFY_DECIDES",
                    rank->plan.decisions[decision].name);
    struct variable *variable = variable_find(rank, variable_key(decision, indexed, index));
    log_question(lp, variable);
    return answer(lp, variable);
}

int ramify_decide(ramify_lp *lp, int decision)
{
    return decide(lp, decision, false, 0);
}

int ramify_decide_indexed(ramify_lp *lp, int decision, uint32_t index)
{
    return decide(lp, decision, true, index);
}

/* The variation that gives a parameter its value at this time, or -1. */
static int variation_at(const struct rank *rank, int parameter, ramify_time now)
{
    const struct varied *varied = cloner_of(rank)->varied;
    int latest = -1;
    for (int i = 0; i < rank->options.variation_count; i++)
        if (rank->options.variations[i].parameter == parameter && varied[i].from <= now &&
            (latest < 0 || varied[i].from >= varied[latest].from))
            latest = i;
    return latest;
}

static const struct variable *variable_of(const struct cloner *cloner, int variation)
{
    return &cloner->variables.items[cloner->varied[variation].variable];
}

double questions_number(struct rank *rank, int parameter)
{
    ramify_lp *lp = &rank->handler;
    /* A scenario that stops at the very time of a --vary never reaches it. */
    int variation = variation_at(rank, parameter, lp->event.time - (lp->role == ROLE_FINISH));
    if (variation < 0)
        return rank->plan.numbers[parameter];
    return rank->options.variations[variation]
        .values[answer(lp, variable_of(cloner_of(rank), variation))];
}

void questions_forget(struct cloner *cloner)
{
    for (size_t set = 0; set < cloner->settled_count; set++)
        if (cloner->settled[set] != &cloner->unsettled)
            free(cloner->settled[set]);
    free(cloner->settled);
    cloner->settled = NULL;
    cloner->settled_count = 0;
}

static void enter_period(struct rank *rank, ramify_time now)
{
    struct cloner *cloner = cloner_of(rank);
    questions_forget(cloner);
    cloner->settled_from = 0;
    cloner->settled_until = TIME_NEVER;
    for (int i = 0; i < rank->options.variation_count; i++)
        if (cloner->varied[i].from <= now)
            cloner->settled_from = MAX(cloner->settled_from, cloner->varied[i].from);
        else
            cloner->settled_until = MIN(cloner->settled_until, cloner->varied[i].from);
}

static double *values_in(struct rank *rank, set_id set, ramify_time now)
{
    struct cloner *cloner = cloner_of(rank);
    double *values = memory_zeroed((size_t)rank->options.parameter_count, sizeof *values);
    for (int i = 0; i < rank->options.parameter_count; i++) {
        int variation = variation_at(rank, i, now);
        values[i] = rank->plan.numbers[i];
        if (variation < 0)
            continue;
        const struct variable *variable = variable_of(cloner, variation);
        int option = variable_pick(cloner, variable, set);
        values[i] = rank->options.variations[variation].values[variable->choices[option]];
        if (!set_within(rank, set, variable_literal(cloner, variable, option))) {
            free(values);
            return &cloner->unsettled;
        }
    }
    return values;
}

const double *questions_settle(struct rank *rank, set_id set, ramify_time now)
{
    struct cloner *cloner = cloner_of(rank);
    if (now < cloner->settled_from || now >= cloner->settled_until)
        enter_period(rank, now);
    cloner->settled =
        memory_grow(cloner->settled, &cloner->settled_count, set + 1, sizeof(double *));
    double *values = cloner->settled[set] = values_in(rank, set, now);
    return values == &cloner->unsettled ? NULL : values;
}
