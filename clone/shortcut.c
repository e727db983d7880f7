/* A safe event that is for exactly one virtual LP, and cannot split it, needs none of the care of
 * execute.c. It cannot be shared either: a copy from a sibling would be for another virtual LP. */
#include "clone/cloner.h"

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
    return equal > 1;
}

HOT void prefetch_family(const struct rank *rank)
{
    enum { FAR = 6 };
    const struct event *next = rank->pending.next;
    if (rank->pending.run_end - next > FAR) {
        const char *family = (void *)directory_find(&rank->directory, next[FAR].to)->family;
        __builtin_prefetch(family);
        __builtin_prefetch(family + 64);
        __builtin_prefetch(family + 128);
    }
}

static bool may_take(const struct rank *rank, const struct physical_lp *lp,
                     const struct event *first)
{
    return !(lp->detour & (LP_DECIDES | LP_HAS_FAILED)) && !lp->last &&
           !(first->form & (FORM_ANTI | FORM_PUBLISHED)) && !rank->endings.cutoffs.count &&
           !rank->options.check && !rank->options.entire;
}

static void run(struct rank *rank, const struct event *first, struct virtual_lp *self,
                const double *numbers)
{
    ramify_lp *handler = &rank->handler;
    handler->event = *first;
    handler->set = first->set;
    handler->head.numbers = numbers;
    pending_pop(&rank->pending, first);
    ledger_tally(&rank->ledger, handler->set)->events++;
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
    prefetch_family(rank);
    run(rank, first, member->self, numbers);
    member->fingerprint = virtual_fingerprint(rank, member->self);
    if (UNLIKELY(has_twin(lp->family, member->fingerprint))) {
        members_merge(rank, lp, member->self);
        family_close(rank, lp);
    }
    return true;
}
