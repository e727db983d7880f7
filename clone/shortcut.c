/* A safe event that is for exactly one virtual LP, and cannot split it, needs none of the care of
 * execute.c. It cannot be shared either: a copy from a sibling would be for another virtual LP. */
#include "clone/cloner.h"
#include "kernel/engine/emit.h"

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
           !(first->form & (FORM_ANTI | FORM_PUBLISHED)) && !cloner->engine->handler.is_watched &&
           !cloner->options.entire;
}

bool shortcut_run(void *owner, const struct event *first)
{
    struct cloner *cloner = owner;
    prefetch_ahead(cloner);
    struct physical_lp *lp = directory_find(&cloner->engine->directory, first->to);
    const double *numbers =
        may_take(cloner, lp, first) ? questions_settled(cloner, first->set, first->time) : NULL;
    if (!numbers)
        return false;
    bool cloned = lp->detour & LP_CLONED;
    uint32_t index = cloned ? member_with_set(cloner, lp, first->set) : 0;
    if (cloned ? index >= lp->family->count || first->time > lp->family->merge_after
               : first->set != SET_ALL)
        return false;
    if (UNLIKELY(cloner->engine->output->endings.cutoffs.count) && meets_endings(cloner, first))
        return false;
    splitting_note(&cloner->splitting, first->set);
    if (!cloned) {
        engine_run_first(cloner->engine, first, lp->single, numbers);
        return true;
    }
    struct member *member = &lp->family->members[index];
    engine_run_first(cloner->engine, first, member->self, numbers);
    member_refresh(cloner->model, member);
    family_note_due(lp->family, index);
    if (UNLIKELY(lp->family->count > LARGE_FAMILY ||
                 family_has_twin(lp->family, member->fingerprint))) {
        list_push(&cloner->touched, index);
        merge_touched(cloner, lp);
        family_close(cloner->engine->pool, lp);
    }
    return true;
}
