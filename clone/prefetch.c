/* Fetching what the next events will need. A clone is several dependent loads away from its event,
 * and in a large study each of them misses the cache. So every event in the sorted run passes three
 * stages on its way to the front, and each reads only what the one before has fetched. The event
 * loop has fetched the physical LP. */
#include "clone/cloner.h"

enum {
    STAGE_EVENTS = 4, /* between two stages; together they outlast a cache miss */
    LOOKOUT_EVENTS = 3 * STAGE_EVENTS
};

HOT const struct family *family_of(const struct engine *engine, const struct event *event)
{
    const struct physical_lp *lp = directory_find(&engine->directory, event->to);
    return lp->detour & LP_CLONED ? lp->family : NULL;
}

HOT void fetch_family(const struct cloner *cloner, const struct event *event)
{
    const char *family = (void *)directory_find(&cloner->engine->directory, event->to)->family;
    for (int at = 0; at <= 2 * CACHE_LINE; at += CACHE_LINE)
        __builtin_prefetch(family + at);
    __builtin_prefetch(&cloner->diagrams.nodes.items[event->set]);
}

HOT void fetch_table(const struct diagrams *diagrams, set_id set)
{
    const struct node *node = &diagrams->nodes.items[set];
    struct truth table = node->is_leaf ? leaf_table(diagrams, node) : (struct truth){0};
    for (uint32_t i = 0; i < table.count; i += CACHE_LINE / sizeof *table.entries)
        __builtin_prefetch(table.entries + i);
    if (table.count)
        __builtin_prefetch(table.entries + table.count);
}

HOT void fetch_member(const struct cloner *cloner, const struct member *member)
{
    __builtin_prefetch(member->self, 1);
    __builtin_prefetch(member->self->state + sizeof(struct virtual_lp) / 2, 1);
    totals_prefetch(&cloner->engine->output->totals, member->set);
}

/* Returns whether the event will have to be matched with each member. */
HOT bool fetch_members(const struct cloner *cloner, const struct event *event)
{
    const struct family *family = family_of(cloner->engine, event);
    if (!family || family->count > LARGE_FAMILY) {
        fetch_table(&cloner->diagrams, event->set);
        return false;
    }
    uint32_t exact = family_find_set(family, event->set);
    if (exact < family->count) {
        fetch_member(cloner, &family->members[exact]);
        return false;
    }
    fetch_table(&cloner->diagrams, event->set);
    for (uint32_t i = 0; i < family->count; i++)
        if (event->set == SET_ALL)
            fetch_member(cloner, &family->members[i]);
        else
            __builtin_prefetch(&cloner->diagrams.nodes.items[family->members[i].set]);
    return event->set != SET_ALL;
}

HOT void fetch_matches(const struct cloner *cloner, const struct event *event)
{
    const struct family *family = family_of(cloner->engine, event);
    const struct node *nodes = cloner->diagrams.nodes.items;
    for (uint32_t i = 0; family && i < family->count; i++) {
        const struct member *member = &family->members[i];
        if (outlines_are_apart(&nodes[member->set], &nodes[event->set]))
            continue;
        fetch_member(cloner, member);
        if (!outlines_are_within(&nodes[member->set], &nodes[event->set]))
            fetch_table(&cloner->diagrams, member->set);
    }
}

void prefetch_ahead(struct cloner *cloner)
{
    const struct pending *pending = &cloner->engine->pending;
    struct lookout *lookout = &cloner->lookout;
    /* Events on the fast path do not come here, and neither does the opening of a run. */
    if (lookout->run_end != pending->run_end || lookout->next > pending->next + 1 ||
        lookout->next + LOOKOUT_EVENTS < pending->next)
        *lookout = (struct lookout){pending->next, pending->run_end, 0};
    for (; lookout->next <= pending->next && lookout->run_end - lookout->next > LOOKOUT_EVENTS;
         lookout->next++) {
        fetch_family(cloner, lookout->next + LOOKOUT_EVENTS);
        lookout->unmatched =
            lookout->unmatched << 1 | fetch_members(cloner, lookout->next + 2 * STAGE_EVENTS);
        if (lookout->unmatched >> STAGE_EVENTS & 1)
            fetch_matches(cloner, lookout->next + STAGE_EVENTS);
    }
}
