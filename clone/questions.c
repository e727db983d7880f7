/* A handler's questions. One that is open in the handler's set gets the first possible answer, and
 * narrows the set to match. execute.c then runs the event again for the scenarios left out. */
#include <stdlib.h>

#include "clone/cloner.h"
#include "kernel/model/sets.h"

static const ramify_type *running_type(const ramify_lp *lp)
{
    return &lp->model->declared->types[lp->self->type];
}

/* Goes on in `kept`, a proper part of the handler's set, and leaves the rest for a later run. */
static void split(ramify_lp *lp, const struct variable *variable, set_id kept)
{
    struct cloner *cloner = lp->model->sets.owner;
    if (running_type(lp)->flags & RAMIFY_IRREVERSIBLE)
        ramify_fail(lp,
                    "an irreversible LP cannot be cloned, but it depends on the open decision "
                    "%s; fix that with --choose",
                    variable->name);
    *APPEND(&cloner->untried) = set_subtract(cloner->model, lp->set, kept);
    handler_narrow(lp, kept);
}

static int take_option(ramify_lp *lp, const struct variable *variable)
{
    struct cloner *cloner = lp->model->sets.owner;
    int option = variable_pick(cloner, variable, lp->set);
    set_id literal = variable_literal(cloner, variable, option);
    if (!diagram_within(&cloner->diagrams, lp->set, literal))
        split(lp, variable, set_intersect(cloner->model, lp->set, literal));
    return option;
}

static int answer(ramify_lp *lp, const struct variable *variable)
{
    return variable->choices[take_option(lp, variable)];
}

/* Says what answer() would lead to, but keeps together all the scenarios that agree on that. */
static bool answer_whether(ramify_lp *lp, const struct variable *variable, int choice)
{
    struct cloner *cloner = lp->model->sets.owner;
    int option = variable_option(variable, choice);
    if (option < 0)
        return false;
    set_id literal = variable_literal(cloner, variable, option);
    bool chosen = variable_pick(cloner, variable, lp->set) == option;
    set_id agreeing = chosen ? set_intersect(cloner->model, lp->set, literal)
                             : set_subtract(cloner->model, lp->set, literal);
    if (agreeing != lp->set)
        split(lp, variable, agreeing);
    return chosen;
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

static const struct decision *check_decision(ramify_lp *lp, int decision)
{
    if (decision < 0 || decision >= lp->model->decision_count)
        ramify_fail(lp, "there is no decision number %d; use what ramify_add_decision() returned",
                    decision);
    if (!(running_type(lp)->flags & RAMIFY_DECIDES))
        ramify_fail(lp, "it asked for the decision %s, but its type lacks the flag RAMIFY_DECIDES",
                    lp->model->decisions[decision].name);
    return &lp->model->decisions[decision];
}

/* Either kind of question gives the scenario tree a branch for every choice. */
static const struct variable *ask(ramify_lp *lp, uint64_t key)
{
    struct cloner *cloner = lp->model->sets.owner;
    struct variable *variable = variable_find(cloner, key);
    log_question(cloner, lp, variable);
    return variable;
}

static int decide(ramify_lp *lp, int decision, bool indexed, uint32_t index)
{
    check_decision(lp, decision);
    return answer(lp, ask(lp, variable_key(decision, indexed, index)));
}

static bool is_chosen(ramify_lp *lp, int decision, bool indexed, uint32_t index, int choice)
{
    const struct decision *declared = check_decision(lp, decision);
    if (choice < 0 || choice >= declared->count)
        ramify_fail(lp, "the decision %s has no choice number %d; ask about one from 0 to %d",
                    declared->name, choice, declared->count - 1);
    return answer_whether(lp, ask(lp, variable_key(decision, indexed, index)), choice);
}

int ramify_decide(ramify_lp *lp, int decision)
{
    return decide(lp, decision, false, 0);
}

int ramify_decide_indexed(ramify_lp *lp, int decision, uint32_t index)
{
    return decide(lp, decision, true, index);
}

bool ramify_chosen(ramify_lp *lp, int decision, int choice)
{
    return is_chosen(lp, decision, false, 0, choice);
}

bool ramify_chosen_indexed(ramify_lp *lp, int decision, uint32_t index, int choice)
{
    return is_chosen(lp, decision, true, index, choice);
}

static void check_copy_call(ramify_lp *lp, const char *call)
{
    if (!lp->model->has_copies)
        ramify_fail(lp, "%s() needs a call of ramify_allow_copies() during set-up", call);
    if (!(running_type(lp)->flags & RAMIFY_DECIDES))
        ramify_fail(lp, "it called %s(), but its type lacks the flag RAMIFY_DECIDES", call);
    if (lp->role == ROLE_FINISH)
        ramify_fail(
            lp, "%s() cannot be called once the scenario has ended; call it in init or in an event",
            call);
}

int ramify_split(ramify_lp *lp, int copies)
{
    struct cloner *cloner = lp->model->sets.owner;
    check_copy_call(lp, "ramify_split");
    if (copies < 1 || copies > RAMIFY_MAX_COPIES || copies & (copies - 1))
        ramify_fail(lp,
                    "ramify_split() was asked for %d copies; give a power of two from 1 to %d, "
                    "so that the weights are exact",
                    copies, RAMIFY_MAX_COPIES);
    if (copies == 1)
        return 0;
    if (lp->self->splits == RETIRED)
        ramify_fail(lp, "it called ramify_split() after ramify_retire(); split first");
    if (lp->self->splits == RAMIFY_MAX_SPLITS)
        ramify_fail(lp,
                    "it has already split %d times on the way to this copy, which is the limit; "
                    "split less often, into more copies",
                    RAMIFY_MAX_SPLITS);
    uint64_t key =
        variable_key_of_split(lp->event.to, lp->self->splits, bit_width((uint64_t)copies - 1));
    int copy = take_option(lp, variable_find(cloner, key));
    virtual_note_split(lp->self, lp->head.random, copy);
    return copy;
}

void ramify_retire(ramify_lp *lp)
{
    check_copy_call(lp, "ramify_retire");
    virtual_retire(lp->self);
}

/* The latest variation of a parameter, by this time, that applies to some of the set; or -1. */
static int variation_at(const struct cloner *cloner, int parameter, ramify_time now, set_id set)
{
    const struct varied *varied = cloner->varied;
    int latest = -1;
    for (int i = 0; i < cloner->options.variation_count; i++)
        if (cloner->options.variations[i].parameter == parameter && varied[i].from <= now &&
            (latest < 0 || varied[i].from >= varied[latest].from) &&
            set_intersect(cloner->model, set, varied[i].branch) != SET_NONE)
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
    int variation =
        variation_at(cloner, parameter, lp->event.time - (lp->role == ROLE_FINISH), lp->set);
    if (variation < 0)
        return cloner->model->numbers[parameter];
    set_id in_branch = set_intersect(cloner->model, lp->set, cloner->varied[variation].branch);
    if (in_branch != lp->set)
        split(lp, variable_of(cloner, variation), in_branch);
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
        int variation = variation_at(cloner, i, now, set);
        values[i] = cloner->model->numbers[i];
        if (variation < 0)
            continue;
        const struct variable *variable = variable_of(cloner, variation);
        int option = variable_pick(cloner, variable, set);
        values[i] = cloner->options.variations[variation].values[variable->choices[option]];
        if (!set_within(cloner->model, set, cloner->varied[variation].branch) ||
            !set_within(cloner->model, set, variable_literal(cloner, variable, option))) {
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
