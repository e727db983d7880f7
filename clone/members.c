/* Splitting and merging the virtual LPs behind a physical one. */
#include "clone/cloner.h"

static struct buffer *journal_of(struct rank *rank)
{
    return rank->handler.speculative ? &rank->history.log : NULL;
}

static void relabel(struct rank *rank, struct member *member, set_id set)
{
    journal_member(journal_of(rank), DID_RELABEL, member);
    member->set = set;
}

uint32_t members_split(struct rank *rank, struct physical_lp *lp, uint32_t index, set_id part,
                       struct virtual_lp *self)
{
    struct member *member = &lp->family->members[index];
    struct type_clones *clones = &cloner_of(rank)->by_type[lp->type];
    relabel(rank, member, set_subtract(rank, member->set, part));
    journal_member(journal_of(rank), DID_ADD, family_add(rank, lp, self, part));
    clones->count++;
    clones->first = MIN(clones->first, rank->handler.event.time);
    return lp->family->count - 1;
}

static uint32_t sends_at(const struct virtual_lp *self, ramify_time now)
{
    return self->clock == now ? self->ordinal : 0;
}

/* Equal states that have sent different numbers of events on this tick would name their next ones
 * differently, so they must wait for a later tick. */
static bool can_merge(struct rank *rank, struct family *family, const struct member *a,
                      const struct member *b)
{
    ramify_time now = rank->handler.event.time;
    if (a == b || !virtual_equal(rank, a->self, b->self))
        return false;
    if (sends_at(a->self, now) == sends_at(b->self, now))
        return true;
    family->merge_after = MIN(family->merge_after, now);
    return false;
}

static void absorb(struct rank *rank, struct family *family, struct member *kept,
                   struct member *gone)
{
    relabel(rank, kept, set_unite(rank, kept->set, gone->set));
    if (journal_of(rank))
        journal_member(journal_of(rank), DID_REMOVE, gone);
    else
        virtual_destroy(rank, gone->self);
    family_remove(family, gone);
    cloner_of(rank)->merged++;
}

static bool merge_member(struct rank *rank, struct family *family, struct member *member)
{
    for (struct member *other = family->members; other < family->members + family->count; other++)
        if (UNLIKELY(other->fingerprint == member->fingerprint) &&
            can_merge(rank, family, member, other)) {
            absorb(rank, family, other, member);
            return true;
        }
    return false;
}

void members_merge(struct rank *rank, struct physical_lp *lp, struct virtual_lp *self)
{
    struct family *family = lp->family;
    /* It may have been listed twice, and be gone already. */
    for (uint32_t i = 0; i < family->count; i++)
        if (family->members[i].self == self) {
            merge_member(rank, family, &family->members[i]);
            return;
        }
}

void members_merge_all(struct rank *rank, struct physical_lp *lp)
{
    struct family *family = lp->family;
    family->merge_after = TIME_NEVER;
    for (uint32_t i = family->count; i--;)
        merge_member(rank, family, &family->members[i]);
}

void members_learn_split(struct rank *rank, set_id set)
{
    struct cloner *cloner = cloner_of(rank);
    struct set_list *cells = &cloner->cells;
    if (set == SET_ALL || map_get(&cloner->refined, set))
        return;
    map_set(&cloner->refined, set, 1);
    engine_clone_from(&rank->engine, 0);
    rank->engine.interrupted = true;
    /* Splits that speculation made in vain stay in the list, so it needs a limit of its own. */
    for (size_t i = cells->count; i-- && cells->count < rank->options.max_scenarios;) {
        set_id inside = set_intersect(rank, cells->items[i], set);
        if (inside != SET_NONE && inside != cells->items[i]) {
            cells->items[i] = set_subtract(rank, cells->items[i], set);
            *APPEND(cells) = inside;
        }
    }
}

void members_split_entirely(struct rank *rank, struct physical_lp *lp)
{
    struct cloner *cloner = cloner_of(rank);
    if (lp->family->count >= cloner->cells.count || lp->caution == CAUTION_IRREVERSIBLE)
        return;
    for (uint32_t i = lp->family->count; i--;)
        for (size_t cell = 0; cell < cloner->cells.count; cell++) {
            struct member member = lp->family->members[i];
            set_id part = set_intersect(rank, member.set, cloner->cells.items[cell]);
            if (part != SET_NONE && part != member.set) {
                members_split(rank, lp, i, part, virtual_copy(rank, member.self));
                cloner->passive++;
            }
        }
}
