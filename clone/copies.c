/* From sets of copies to sets of whole scenarios.
 *
 * An LP's k-th split reads a variable of its own, whose bits are like tosses of a fair coin. A copy
 * is an outcome of all the tosses, and runs as a scenario does. Its weight is its probability.
 *
 * Invariant: nothing that outlasts its event mentions such a variable, except states and events.
 * Effects, samples and tallies pass through this file first. So a copy leaves no set behind, and
 * the scenario tree never sees one. Nor does any result depend on which copies shared a set: what
 * is made of a union is the sum, or the union, of what is made of its parts. */
#include <math.h>

#include "clone/cloner.h"

static bool is_whole_leaf(const struct cloner *cloner, set_id set)
{
    const struct node *node = &cloner->diagrams.nodes.items[set];
    return set <= SET_NONE || (node->has_one_variable && !level_is_of_split(cloner, node->level));
}

/* The scenarios of which the set has any copy, or else the first. */
static set_id whole_scenarios(struct cloner *cloner, set_id set, bool any)
{
    struct diagrams *diagrams = &cloner->diagrams;
    while (!any && set > SET_NONE && level_is_of_split(cloner, diagram_level(diagrams, set)))
        set = diagram_sides(diagrams, set, diagram_level(diagrams, set)).low;
    if (is_whole_leaf(cloner, set))
        return set;
    if (!cloner->decision_levels)
        return SET_ALL;
    uint64_t key = (uint64_t)set << 1 | any, known = map_get(&cloner->whole_scenarios, key);
    if (known)
        return (set_id)(known - 1);
    uint32_t level = diagram_level(diagrams, set);
    struct sides sides = diagram_sides(diagrams, set, level);
    set_id low = whole_scenarios(cloner, sides.low, any),
           high = whole_scenarios(cloner, sides.high, any);
    set_id whole = level_is_of_split(cloner, level) ? set_unite(cloner->model, low, high)
                                                    : diagram_node(diagrams, level, low, high);
    map_set(&cloner->whole_scenarios, key, (uint64_t)whole + 1);
    return whole;
}

set_id copies_first(void *owner, set_id set)
{
    return whole_scenarios(owner, set, false);
}

set_id copies_any(void *owner, set_id set)
{
    return whole_scenarios(owner, set, true);
}

/* Of the copies of `scenarios`, one in 2^`tosses` lead to the node `rest`. */
struct share {
    set_id scenarios, rest;
    int tosses;
};

/* Two equal shares become one of twice the weight, as in binary addition. Without that, there would
 * be one for each path, and those can be exponentially many. */
static void add_share(struct cloner *cloner, struct share share)
{
    if (share.scenarios == SET_NONE || share.rest == SET_NONE)
        return;
    for (size_t i = 0; i < cloner->shares.count;) {
        struct share *other = &cloner->shares.items[i++];
        if (other->scenarios == share.scenarios && other->rest == share.rest &&
            other->tosses == share.tosses) {
            *other = cloner->shares.items[--cloner->shares.count];
            share.tosses--;
            i = 0;
        }
    }
    *APPEND(&cloner->shares) = share;
}

/* Taking them level by level lets all the paths to a node meet there. */
static struct share take_highest_share(struct cloner *cloner)
{
    struct share *items = cloner->shares.items, *highest = items;
    for (struct share *other = items; other < items + cloner->shares.count; other++)
        if (diagram_level(&cloner->diagrams, other->rest) <
            diagram_level(&cloner->diagrams, highest->rest))
            highest = other;
    struct share share = *highest;
    *highest = items[--cloner->shares.count];
    return share;
}

void copies_weigh(void *owner, set_id set, weight_taker *take, void *context)
{
    struct cloner *cloner = owner;
    struct diagrams *diagrams = &cloner->diagrams;
    const struct model *model = cloner->model;
    add_share(cloner, (struct share){SET_ALL, set, 0});
    while (cloner->shares.count) {
        struct share share = take_highest_share(cloner);
        uint32_t level = diagram_level(diagrams, share.rest);
        bool tosses = share.rest != SET_ALL && level_is_of_split(cloner, level);
        if (!tosses && copies_first(cloner, share.rest) == share.rest) {
            take(context, set_intersect(model, share.scenarios, share.rest),
                 ldexp(1, -share.tosses));
            continue;
        }
        struct sides rest = diagram_sides(diagrams, share.rest, level),
                     scenarios = {share.scenarios, share.scenarios};
        if (!tosses) {
            set_id bit = diagram_node(diagrams, level, SET_NONE, SET_ALL);
            scenarios = (struct sides){set_subtract(model, share.scenarios, bit),
                                       set_intersect(model, share.scenarios, bit)};
        }
        add_share(cloner, (struct share){scenarios.low, rest.low, share.tosses + tosses});
        add_share(cloner, (struct share){scenarios.high, rest.high, share.tosses + tosses});
    }
}

/* The events of later copies go to SET_NONE, where they still count towards the run's total. */
void copies_fold_tallies(struct cloner *cloner)
{
    struct totals *totals = &cloner->engine->output->totals;
    for (set_id set = SET_NONE + 1; set < MIN(totals->tally_count, cloner->diagrams.nodes.count);
         set++) {
        if (!tally_is_empty(&totals->tallies[set]))
            totals_move_tally(totals, set, copies_first(cloner, set));
    }
}
