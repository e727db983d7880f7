/* A safe event that is for exactly one virtual LP, and cannot split it, needs none of the care of
 * execute.c. It cannot be shared either: a copy from a sibling would be for another virtual LP. */
#include "clone/cloner.h"
#include "kernel/engine/emit.h"

/* With more members, searching for one to prefetch costs more than its cache miss. */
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

/* A member is three dependent loads away from its event, so it is fetched in stages. The event loop
 * has fetched the physical LP. */
HOT void prefetch_members(const struct engine *engine)
{
    enum { FAR = 8, NEAR = 4 }; /* events ahead; four of them outlast a cache miss */
    const struct event *next = engine->pending.next;
    if (engine->pending.run_end - next <= FAR)
        return;
    const char *family = (void *)directory_find(&engine->directory, next[FAR].to)->family;
    for (int at = 0; at <= 2 * CACHE_LINE; at += CACHE_LINE)
        __builtin_prefetch(family + at);
    const struct physical_lp *lp = directory_find(&engine->directory, next[NEAR].to);
    const struct member *member = lp->detour & LP_CLONED && lp->family->count <= FEW
                                      ? exact_member(lp->family, next[NEAR].set)
                                      : NULL;
    if (member) {
        __builtin_prefetch(member->self, 1);
        __builtin_prefetch(member->self->state, 1);
    }
}

/* Whether some of the event's scenarios have stopped, or all have failed. */
static bool meets_endings(struct cloner *cloner, const struct event *event)
{
    struct cutoff ended = endings_at(&cloner->engine->output->endings, event->time);
    return diagram_meets(&cloner->diagrams, event->set, ended.stopped) ||
           diagram_within(&cloner->diagrams, event->set, ended.failed);
}

HOT bool may_take(const struct cloner *cloner, const struct physical_lp *lp,
                  const struct event *first)
{
    return !(lp->detour & (LP_DECIDES | LP_HAS_FAILED)) && !lp->last &&
           !(first->form & (FORM_ANTI | FORM_PUBLISHED)) && !cloner->engine->handler.lender &&
           !cloner->options.entire;
}

bool shortcut_run(void *owner, const struct event *first)
{
    struct cloner *cloner = owner;
    struct physical_lp *lp = directory_find(&cloner->engine->directory, first->to);
    const double *numbers =
        may_take(cloner, lp, first) ? questions_settled(cloner, first->set, first->time) : NULL;
    if (!numbers)
        return false;
    bool cloned = lp->detour & LP_CLONED;
    struct member *member = cloned ? exact_member(lp->family, first->set) : NULL;
    if (cloned ? !member || first->time > lp->family->merge_after : first->set != SET_ALL)
        return false;
    if (UNLIKELY(cloner->engine->output->endings.cutoffs.count) && meets_endings(cloner, first))
        return false;
    if (!cloned) {
        engine_run_first(cloner->engine, first, lp->single, numbers);
        return true;
    }
    prefetch_members(cloner->engine);
    engine_run_first(cloner->engine, first, member->self, numbers);
    member_refresh(cloner->model, member);
    if (UNLIKELY(family_has_twin(lp->family, member->fingerprint))) {
        list_push(&cloner->touched, (uint32_t)(member - lp->family->members));
        merge_touched(cloner, lp);
        family_close(cloner->engine->pool, lp);
    }
    return true;
}
