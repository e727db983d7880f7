/* Splitting and merging the virtual LPs behind a physical one. */
#include "clone/cloner.h"
#include "kernel/model/sets.h"

uint32_t members_split(struct cloner *cloner, struct physical_lp *lp, uint32_t index, set_id part,
                       struct virtual_lp *self)
{
    struct member *member = &lp->family->members[index];
    struct type_clones *clones = &cloner->by_type[lp->type];
    member_relabel(engine_journal(cloner->engine), member,
                   set_subtract(cloner->model, member->set, part));
    member_journal(engine_journal(cloner->engine), DID_ADD,
                   family_add(cloner->model, cloner->engine->pool, lp, self, part));
    clones->count++;
    clones->first = MIN(clones->first, cloner->engine->handler.event.time);
    return lp->family->count - 1;
}

static uint32_t sends_at(const struct virtual_lp *self, ramify_time now)
{
    return self->clock == now ? self->ordinal : 0;
}

/* Equal states that have sent different numbers of events on this tick would name their next ones
 * differently, so they must wait for a later tick. */
static bool can_merge(struct cloner *cloner, struct family *family, const struct member *a,
                      const struct member *b)
{
    ramify_time now = cloner->engine->handler.event.time;
    if (a == b || !virtual_equal(cloner->model, a->self, b->self))
        return false;
    if (sends_at(a->self, now) == sends_at(b->self, now))
        return true;
    family_merge_after(family, MIN(family->merge_after, now));
    return false;
}

static void absorb(struct cloner *cloner, struct family *family, struct member *kept,
                   struct member *gone)
{
    member_relabel(engine_journal(cloner->engine), kept,
                   set_unite(cloner->model, kept->set, gone->set));
    if (engine_journal(cloner->engine))
        member_journal(engine_journal(cloner->engine), DID_REMOVE, gone);
    else
        virtual_destroy(cloner->model, cloner->engine->pool, gone->self);
    family_remove(family, gone);
    cloner->merged++;
}

static bool merge_member(struct cloner *cloner, struct family *family, struct member *member)
{
    for (struct member *other = family->members; other < family->members + family->count; other++)
        if (UNLIKELY(other->fingerprint == member->fingerprint) &&
            can_merge(cloner, family, member, other)) {
            absorb(cloner, family, other, member);
            return true;
        }
    return false;
}

void members_merge(struct cloner *cloner, struct physical_lp *lp, struct virtual_lp *self)
{
    struct family *family = lp->family;
    /* It may have been listed twice, and be gone already. */
    for (uint32_t i = 0; i < family->count; i++)
        if (family->members[i].self == self) {
            merge_member(cloner, family, &family->members[i]);
            return;
        }
}

void members_merge_all(struct cloner *cloner, struct physical_lp *lp)
{
    struct family *family = lp->family;
    family_merge_after(family, TIME_NEVER);
    for (uint32_t i = family->count; i--;)
        merge_member(cloner, family, &family->members[i]);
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
                members_split(cloner, lp, i, part,
                              virtual_copy(cloner->model, cloner->engine->pool, member.self));
                cloner->passive++;
            }
        }
}
