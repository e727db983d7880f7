/* Finding and splitting the virtual LPs behind a physical one. */
#include "clone/cloner.h"
#include "kernel/model/sets.h"

uint32_t members_split(struct cloner *cloner, struct physical_lp *lp, uint32_t index, set_id rest,
                       set_id part, struct virtual_lp *self)
{
    struct member *member = &lp->family->members[index];
    struct type_clones *clones = &cloner->by_type[lp->type];
    member_relabel(engine_journal(cloner->engine), member, rest);
    member_journal(engine_journal(cloner->engine), DID_ADD,
                   family_add(cloner->model, cloner->engine->pool, lp, self, part));
    clones->count++;
    clones->first = MIN(clones->first, cloner->engine->handler.event.time);
    return lp->family->count - 1;
}

uint32_t members_find_set(struct cloner *cloner, const struct physical_lp *lp, set_id set)
{
    enum { HINTS_PER_MEMBER = 16 }; /* so that there is room for several such families */
    const struct family *family = lp->family;
    if (cloner->hint_count < HINTS_PER_MEMBER * (size_t)family->count) {
        free(cloner->hints);
        cloner->hint_count = (size_t)HINTS_PER_MEMBER << bit_width(family->count);
        cloner->hints = memory_zeroed(cloner->hint_count, sizeof *cloner->hints);
    }
    uint32_t *hint = &cloner->hints[(hash_word((uintptr_t)lp) + set) & (cloner->hint_count - 1)];
    if (*hint < family->count && family->members[*hint].set == set)
        return *hint;
    /* The first member usually holds the scenarios in which nothing has happened to the LP yet. */
    if (diagram_meets(&cloner->diagrams, set, family->members[0].set))
        return family->members[0].set == set ? 0 : UINT32_MAX;
    uint32_t found = family_find_set(family, set);
    return found < family->count ? *hint = found : found;
}

void members_learn_split(struct cloner *cloner, set_id set)
{
    struct set_list *cells = &cloner->cells;
    if (set == SET_ALL || map_get(&cloner->refined, set))
        return;
    map_set(&cloner->refined, set, 1);
    engine_use_families_from(cloner->engine, 0);
    engine_interrupt(cloner->engine);
    /* Splits that speculation made in vain stay in the list, so it needs a limit of its own. */
    for (size_t i = cells->count; i-- && cells->count < cloner->options.max_scenarios;) {
        set_id inside = set_intersect(cloner->model, cells->items[i], set);
        if (inside != SET_NONE && inside != cells->items[i]) {
            cells->items[i] = set_subtract(cloner->model, cells->items[i], set);
            *APPEND(cells) = inside;
        }
    }
}

void members_split_entirely(struct cloner *cloner, struct physical_lp *lp)
{
    if (lp->family->count >= cloner->cells.count || lp->caution == CAUTION_IRREVERSIBLE)
        return;
    for (uint32_t i = lp->family->count; i--;)
        for (size_t cell = 0; cell < cloner->cells.count; cell++) {
            struct member member = lp->family->members[i];
            set_id part = set_intersect(cloner->model, member.set, cloner->cells.items[cell]);
            if (part != SET_NONE && part != member.set) {
                members_split(cloner, lp, i, set_subtract(cloner->model, member.set, part), part,
                              virtual_copy(cloner->model, cloner->engine->pool, member.self));
                cloner->passive++;
            }
        }
}
