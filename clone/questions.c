/* A handler's questions. One that is open in the handler's set gets the first possible answer, and
 * narrows the set to match. execute.c then runs the event again for the scenarios left out. */
#include <stdlib.h>

#include "clone/cloner.h"
#include "kernel/model/sets.h"

static const ramify_type *running_type(const ramify_lp *lp)
{
    return &lp->model->declared->types[lp->self->type];
}

static int answer(ramify_lp *lp, const struct variable *variable)
{
    struct cloner *cloner = lp->model->sets.owner;
    int option = variable_pick(cloner, variable, lp->set);
    set_id literal = variable_literal(cloner, variable, option);
    if (diagram_within(&cloner->diagrams, lp->set, literal))
        return variable->choices[option];
    if (running_type(lp)->flags & RAMIFY_IRREVERSIBLE)
        ramify_fail(lp,
                    "an irreversible LP cannot be cloned, but it depends on the open decision "
                    "%s; fix that with --choose",
                    variable->name);
    *APPEND(&cloner->untried) = set_subtract(cloner->model, lp->set, literal);
    handler_narrow(lp, set_intersect(cloner->model, lp->set, literal));
    return variable->choices[option];
}

/* An event that runs again asks the same questions again, in fewer scenarios. Those are known. */
static void log_question(struct cloner *cloner, ramify_lp *lp, struct variable *variable)
{
    bool known = variable->asked_by == cloner->attempts && !lp->checks &&
                 diagram_within(&cloner->diagrams, lp->set, variable->asked_in);
    handler_note_question(lp, known ? NULL : &variable->key);
    if (!known) {
        variable->asked_by = cloner->attempts;
        variable->asked_in = lp->set;
    }
}

static int decide(ramify_lp *lp, int decision, bool indexed, uint32_t index)
{
    struct cloner *cloner = lp->model->sets.owner;
    if (decision < 0 || decision >= lp->model->decision_count)
        ramify_fail(lp, "there is no decision number %d; use what ramify_add_decision() returned",
                    decision);
    if (!(running_type(lp)->flags & RAMIFY_DECIDES))
        ramify_fail(lp, "it asked for the decision %s, but its type lacks the flag RAMIFY_DECIDES",
                    cloner->model->decisions[decision].name);
    struct variable *variable = variable_find(cloner, variable_key(decision, indexed, index));
    log_question(cloner, lp, variable);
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
static int variation_at(const struct cloner *cloner, int parameter, ramify_time now)
{
    const struct varied *varied = cloner->varied;
    int latest = -1;
    for (int i = 0; i < cloner->options.variation_count; i++)
        if (cloner->options.variations[i].parameter == parameter && varied[i].from <= now &&
            (latest < 0 || varied[i].from >= varied[latest].from))
            latest = i;
    return latest;
}

static const struct variable *variable_of(const struct cloner *cloner, int variation)
{
    return &cloner->variables.items[cloner->varied[variation].variable];
}

double questions_number(void *owner, int parameter)
{
    struct cloner *cloner = owner;
    ramify_lp *lp = &cloner->engine->handler;
    /* A scenario that stops at the very time of a --vary never reaches it. */
    int variation = variation_at(cloner, parameter, lp->event.time - (lp->role == ROLE_FINISH));
    if (variation < 0)
        return cloner->model->numbers[parameter];
    return cloner->options.variations[variation].values[answer(lp, variable_of(cloner, variation))];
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

static void enter_period(struct cloner *cloner, ramify_time now)
{
    questions_forget(cloner);
    cloner->settled_from = 0;
    cloner->settled_until = TIME_NEVER;
    for (int i = 0; i < cloner->options.variation_count; i++)
        if (cloner->varied[i].from <= now)
            cloner->settled_from = MAX(cloner->settled_from, cloner->varied[i].from);
        else
            cloner->settled_until = MIN(cloner->settled_until, cloner->varied[i].from);
}

static double *values_in(struct cloner *cloner, set_id set, ramify_time now)
{
    double *values = memory_zeroed((size_t)cloner->model->settings.parameter_count, sizeof *values);
    for (int i = 0; i < cloner->model->settings.parameter_count; i++) {
        int variation = variation_at(cloner, i, now);
        values[i] = cloner->model->numbers[i];
        if (variation < 0)
            continue;
        const struct variable *variable = variable_of(cloner, variation);
        int option = variable_pick(cloner, variable, set);
        values[i] = cloner->options.variations[variation].values[variable->choices[option]];
        if (!set_within(cloner->model, set, variable_literal(cloner, variable, option))) {
            free(values);
            return &cloner->unsettled;
        }
    }
    return values;
}

const double *questions_settle(struct cloner *cloner, set_id set, ramify_time now)
{
    if (now < cloner->settled_from || now >= cloner->settled_until)
        enter_period(cloner, now);
    cloner->settled =
        memory_grow(cloner->settled, &cloner->settled_count, set + 1, sizeof(double *));
    double *values = cloner->settled[set] = values_in(cloner, set, now);
    return values == &cloner->unsettled ? NULL : values;
}
