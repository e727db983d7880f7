/* A handler's questions. One that is open in the handler's set gets the first possible answer, and
 * narrows the set to match. execute.c then runs the event again for the scenarios left out. */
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
    set_id narrowed = set_intersect(rank, lp->set, variable_literal(cloner, variable, option));
    if (narrowed != lp->set && running_type(lp)->flags & RAMIFY_IRREVERSIBLE)
        ramify_fail(lp,
                    "an irreversible LP cannot be cloned, but it depends on the open decision "
                    "%s; fix that with --choose",
                    variable->name);
    lp->set = narrowed;
    return variable->choices[option];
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
    uint64_t key = variable_key(decision, indexed, index);
    struct effect *question = effect_add(lp, EFFECT_QUESTION, sizeof key);
    question->detail = lp->questions;
    lp->questions += lp->questions < UINT16_MAX;
    memcpy(question->bytes, &key, sizeof key);
    return answer(lp, variable_find(rank, key));
}

int ramify_decide(ramify_lp *lp, int decision)
{
    return decide(lp, decision, false, 0);
}

int ramify_decide_indexed(ramify_lp *lp, int decision, uint32_t index)
{
    return decide(lp, decision, true, index);
}

static int look_up_choice(struct rank *rank, struct varied *varied, set_id set)
{
    struct cloner *cloner = cloner_of(rank);
    const struct variable *variable = &cloner->variables.items[varied->variable];
    int option = variable_pick(cloner, variable, set);
    bool fixed = set_within(rank, set, variable_literal(cloner, variable, option));
    varied->known = memory_grow(varied->known, &varied->known_count, set + 1, sizeof(int32_t));
    return varied->known[set] = fixed ? 1 + variable->choices[option] : -1;
}

/* Negative if the set holds several. */
HOT int fixed_choice(struct rank *rank, struct varied *varied, set_id set)
{
    int known = set < varied->known_count ? varied->known[set] : 0;
    return (LIKELY(known) ? known : look_up_choice(rank, varied, set)) - 1;
}

bool questions_settled(struct rank *rank, set_id set, ramify_time now)
{
    struct varied *varied = cloner_of(rank)->varied;
    for (int i = 0; i < rank->options.variation_count; i++)
        if (varied[i].from <= now && fixed_choice(rank, &varied[i], set) < 0)
            return false;
    return true;
}

double questions_number(struct rank *rank, int parameter)
{
    struct cloner *cloner = cloner_of(rank);
    ramify_lp *lp = &rank->handler;
    /* A scenario that stops at the very time of a --vary never reaches it. */
    ramify_time now = lp->event.time - (lp->role == ROLE_FINISH);
    int latest = -1;
    for (int i = 0; i < rank->options.variation_count; i++)
        if (rank->options.variations[i].parameter == parameter && cloner->varied[i].from <= now &&
            (latest < 0 || cloner->varied[i].from >= cloner->varied[latest].from))
            latest = i;
    if (latest < 0)
        return lp->numbers[parameter];
    struct varied *varied = &cloner->varied[latest];
    int choice = fixed_choice(rank, varied, lp->set);
    if (choice < 0)
        choice = answer(lp, &cloner->variables.items[varied->variable]);
    return rank->options.variations[latest].values[choice];
}
