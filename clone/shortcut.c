/* A safe event that is for exactly one virtual LP, and cannot split it, needs none of the care of
 * execute.c. It cannot be shared either: a copy from a sibling would be for another virtual LP. */
#include "clone/cloner.h"

enum { FEW = 16 };

/* The member with exactly this set, or NULL. Which one it is cannot be predicted, so the search
 * does not branch on it. */
HOT struct member *exact_member(struct family *family, set_id set)
{
    uint32_t found = 0;
    for (uint32_t i = 0; i < family->count; i++)
        found += family->members[i].set == set ? i + 1 : 0;
    return found ? &family->members[found - 1] : NULL;
}

HOT bool has_twin(const struct family *family, uint32_t fingerprint)
{
    uint32_t equal = 0;
    for (uint32_t i = 0; i < family->count; i++)
        equal += family->members[i].fingerprint == fingerprint;
    return equal;
}

/* A member is three dependent loads away from its event, so it is fetched in stages. The event loop
 * has fetched the physical LP. */
HOT void prefetch_members(const struct rank *rank)
{
    enum { FAR = 8, NEAR = 4 };
    const struct event *next = rank->pending.next;
    if (rank->pending.run_end - next <= FAR)
        return;
    const char *family = (void *)directory_find(&rank->directory, next[FAR].to)->family;
    for (int at = 0; at <= 128; at += 64)
        __builtin_prefetch(family + at);
    const struct physical_lp *lp = directory_find(&rank->directory, next[NEAR].to);
    const struct member *member = lp->detour & LP_CLONED && lp->family->count <= FEW
                                      ? exact_member(lp->family, next[NEAR].set)
                                      : NULL;
    if (member) {
        __builtin_prefetch(member->self, 1);
        __builtin_prefetch(member->self->state, 1);
    }
}

HOT bool may_take(const struct rank *rank, const struct physical_lp *lp, const struct event *first)
{
    return !(lp->detour & (LP_DECIDES | LP_HAS_FAILED)) && !lp->last &&
           !(first->form & (FORM_ANTI | FORM_PUBLISHED)) && !rank->endings.cutoffs.count &&
           !rank->options.check && !rank->options.entire;
}

HOT void run(struct rank *rank, const struct event *first, struct virtual_lp *self,
             const double *numbers)
{
    ramify_lp *handler = &rank->handler;
    handler->event = *first;
    handler->set = first->set;
    handler->head.numbers = numbers;
    pending_pop(&rank->pending, first);
    totals_tally(&rank->totals, handler->set)->events++;
    rank->counters[COUNT_EXECUTED]++;
    /* If the handler fails, the step's escape passes on its effects. */
    handler_enter_event(handler, rank->plan.types[self->type].event, self);
    handler->self = NULL;
    handler->head.numbers = rank->plan.numbers;
    engine_emit(rank);
    event_release(&rank->pool, &handler->event);
}

bool shortcut_run(struct rank *rank, const struct event *first)
{
    struct physical_lp *lp = directory_find(&rank->directory, first->to);
    const double *numbers =
        may_take(rank, lp, first) ? questions_settled(rank, first->set, first->time) : NULL;
    if (!numbers)
        return false;
    if (!(lp->detour & LP_CLONED)) {
        if (first->set != SET_ALL)
            return false;
        run(rank, first, lp->single, numbers);
        return true;
    }
    struct member *member = exact_member(lp->family, first->set);
    if (!member || first->time > lp->family->merge_after)
        return false;
    prefetch_members(rank);
    run(rank, first, member->self, numbers);
    uint32_t fingerprint = virtual_fingerprint(rank, member->self);
    bool may_merge = has_twin(lp->family, fingerprint);
    member->fingerprint = fingerprint;
    if (UNLIKELY(may_merge)) {
        members_merge(rank, lp, member->self);
        family_close(rank, lp);
    }
    return true;
}
