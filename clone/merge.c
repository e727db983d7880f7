/* Merging the members of a family, after an event has run on some of them.
 *
 * Members with equal bytes become one. So do those whose scenarios have all failed or been dropped:
 * nothing that happens in those counts any more, so any state will do for them. Each member that
 * goes is first assigned to one that stays, and the sets of each group are then united at once. */
#include "clone/cloner.h"
#include "kernel/engine/alarms.h"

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
    if (!virtual_equal(cloner->model, a->self, b->self))
        return false;
    if (sends_at(a->self, now) == sends_at(b->self, now))
        return true;
    family_merge_after(family, MIN(family->merge_after, now));
    return false;
}

/* A member is assigned if it is in a chain of `groups`, and is then absorbed by that chain's key.
 */
static const uint32_t UNASSIGNED = CHAIN_END - 1;

static bool is_assigned(const struct cloner *cloner, uint32_t index)
{
    return cloner->groups.next[index] != UNASSIGNED;
}

/* Whatever was assigned to the member goes with it. */
static void assign(struct cloner *cloner, uint32_t gone, uint32_t kept)
{
    struct chains *groups = &cloner->groups;
    for (uint32_t follower; (follower = groups->first[gone]) != CHAIN_END;) {
        groups->first[gone] = groups->next[follower];
        chains_add(groups, kept, follower);
    }
    chains_add(groups, kept, gone);
}

/* The first of equal members stays, since it may lie in its LP's slot, where it is quickest to
 * reach. Chains are in rising order, so every member of a group finds that same one. Returns the
 * number of members that had the same hash, but were not equal. */
static size_t assign_twin(struct cloner *cloner, struct family *family, uint32_t index)
{
    const uint32_t *hashes = cloner->hashes.items;
    size_t unequal = 0;
    for (uint32_t other = chains_first(&cloner->alike, hashes[index]); other != CHAIN_END;
         other = cloner->alike.next[other]) {
        if (hashes[other] != hashes[index] || other == index || is_assigned(cloner, other))
            continue;
        if (can_merge(cloner, family, &family->members[index], &family->members[other])) {
            assign(cloner, MAX(index, other), MIN(index, other));
            break;
        }
        unequal++;
    }
    return unequal;
}

/* Chains the members by their fingerprints, or by a hash of all their bytes. */
static void chain_members(struct cloner *cloner, const struct family *family, bool thoroughly)
{
    enum { SPREAD = 4 }; /* chains per member, so that most have theirs to themselves */
    chains_reset(&cloner->alike, SPREAD * family->count);
    struct set_list *hashes = &cloner->hashes;
    hashes->items = memory_grow(hashes->items, &hashes->capacity, family->count, sizeof(uint32_t));
    for (uint32_t i = family->count; i--;) {
        const struct member *member = &family->members[i];
        hashes->items[i] = thoroughly ? (uint32_t)(virtual_digest(cloner->model, member->self, 0) +
                                                   agenda_hash(heap_timers(member->self->heap)))
                                      : member->fingerprint;
        chains_add(&cloner->alike, hashes->items[i], i);
    }
}

/* A fingerprint misses differences in the heap. If it keeps failing, all pairs would be compared.
 */
static void assign_twins(struct cloner *cloner, struct family *family)
{
    enum { COMPARISONS_PER_DIGEST = 4 }; /* about equal in cost, since a comparison ends early */
    size_t unequal = 0;
    bool thoroughly = false;
    chain_members(cloner, family, false);
    for (size_t i = 0; i < cloner->touched.count; i++) {
        if (!thoroughly && unequal > COMPARISONS_PER_DIGEST * (size_t)family->count)
            chain_members(cloner, family, thoroughly = true);
        if (!is_assigned(cloner, cloner->touched.items[i]))
            unequal += assign_twin(cloner, family, cloner->touched.items[i]);
    }
}

/* Roughly how many scenarios a member holds. */
static int breadth(const struct cloner *cloner, const struct member *member)
{
    const struct node *node = &cloner->diagrams.nodes.items[member->set];
    return __builtin_popcountll(node->outline.some) + __builtin_popcountll(node->outline.full);
}

/* The broadest member takes in the ended ones, which fills the gaps in its set and in the sets of
 * its events. But a question would split them off again, so where one can come they stay together.
 */
static void assign_ended(struct cloner *cloner, const struct physical_lp *lp)
{
    const struct family *family = lp->family;
    uint32_t heir = cloner->ended.items[0];
    bool asks = lp->detour & LP_DECIDES || cloner->options.variation_count;
    for (uint32_t i = 0; !asks && i < family->count; i++)
        if (breadth(cloner, &family->members[i]) > breadth(cloner, &family->members[heir]))
            heir = i;
    for (size_t i = 0; i < cloner->ended.count; i++)
        if (cloner->ended.items[i] != heir && !is_assigned(cloner, cloner->ended.items[i]))
            assign(cloner, cloner->ended.items[i], heir);
    alarms_recheck(cloner->engine);
}

static void absorb_groups(struct cloner *cloner, struct family *family)
{
    struct buffer *journal = engine_journal(cloner->engine);
    for (uint32_t kept = 0; kept < family->count; kept++) {
        uint32_t gone = chains_first(&cloner->groups, kept);
        if (gone == CHAIN_END)
            continue;
        cloner->equal.count = 0;
        for (; gone != CHAIN_END; gone = cloner->groups.next[gone])
            list_push(&cloner->equal, family->members[gone].set);
        list_push(&cloner->equal, family->members[kept].set);
        member_relabel(
            journal, &family->members[kept],
            diagram_unite_all(&cloner->diagrams, cloner->equal.items, cloner->equal.count));
    }
    /* A removal moves the last member into the gap, so they go from the back. */
    for (uint32_t i = family->count; i--;) {
        if (!is_assigned(cloner, i))
            continue;
        if (journal)
            member_journal(journal, DID_REMOVE, &family->members[i]);
        else
            virtual_destroy(cloner->model, cloner->engine->pool, family->members[i].self);
        family_remove(family, &family->members[i]);
        cloner->merged++;
    }
}

/* Usually there is nothing to merge. After a few runs, that is quickest to see without chains. */
static bool may_merge(const struct cloner *cloner, const struct family *family)
{
    enum { FEW_RUNS = 8 };
    bool found = cloner->ended.count || cloner->touched.count > FEW_RUNS;
    for (size_t i = 0; !found && i < cloner->touched.count; i++)
        found = family_has_twin(family, family->members[cloner->touched.items[i]].fingerprint);
    return found;
}

static void merge(struct cloner *cloner, struct physical_lp *lp)
{
    struct family *family = lp->family;
    chains_reset(&cloner->groups, family->count);
    for (uint32_t i = 0; i < family->count; i++)
        cloner->groups.next[i] = UNASSIGNED;
    if (cloner->ended.count)
        assign_ended(cloner, lp);
    assign_twins(cloner, family);
    absorb_groups(cloner, family);
    cloner->touched.count = cloner->ended.count = 0;
}

void merge_all(struct cloner *cloner, struct physical_lp *lp)
{
    family_merge_after(lp->family, TIME_NEVER);
    cloner->touched.count = 0;
    for (uint32_t i = 0; i < lp->family->count; i++)
        list_push(&cloner->touched, i);
    merge(cloner, lp);
}

/* A large family is searched only once there have been as many runs as it has members. Until then
 * its equal members run apart, which costs no more than those runs. */
void merge_touched(struct cloner *cloner, struct physical_lp *lp)
{
    uint32_t count = lp->family->count;
    bool merges = count > 1 && !cloner->options.entire;
    if (merges && count > LARGE_FAMILY) {
        cloner->unmerged_runs += cloner->touched.count + cloner->ended.count;
        if (cloner->unmerged_runs >= count) {
            cloner->unmerged_runs = 0;
            merge_all(cloner, lp);
        }
    } else if (merges && may_merge(cloner, lp->family)) {
        merge(cloner, lp);
    }
    cloner->touched.count = cloner->ended.count = 0;
}
