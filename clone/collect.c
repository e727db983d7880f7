/* Freeing the sets that a rank no longer uses.
 *
 * Invariant: a handle that is kept from one step to the next means the same set in both. Why: each
 * part that keeps handles marks them here, or forgets them. The ranks need not agree on when. */
#include <stdlib.h>

#include "clone/cloner.h"
#include "kernel/engine/marking.h"

enum {
    /* New nodes between two collections. With their words and totals they about fill a second-level
     * cache. A small --memory allows fewer. */
    LEAST_NEW_NODES = 1 << 13,
    BYTES_PER_NODE = 256,
    /* Making a node takes as long as looking at several times so many events or LPs. */
    PLACES_PER_NODE = 16
};

static void mark_holders(const struct cloner *cloner, struct set_marks *marks)
{
    engine_mark_sets(cloner->engine, marks);
    EACH_FEATURE (feature, cloner->feature.all, mark_sets)
        if (feature->active)
            feature->type->mark_sets(feature, marks);
    branches_mark_sets(cloner, marks);
    for (size_t i = 0; i < cloner->splitting.count; i++)
        set_mark(marks, cloner->splitting.samples[i]);
    for (size_t i = 0; i < cloner->cells.count; i++)
        set_mark(marks, cloner->cells.items[i]);
    for (const struct map_cell *cell = NULL; (cell = map_next(&cloner->refined, cell));)
        set_mark(marks, (set_id)cell->key);
}

static void mark_totals(const struct cloner *cloner, struct set_marks *marks)
{
    for (set_id set = 0; set < cloner->diagrams.nodes.count; set++)
        if (totals_has_sums(&cloner->engine->output->totals, set))
            set_mark(marks, set);
}

/* Returns the number of nodes that this rank needs itself. Those that only a peer may name again do
 * not count: the two ranks would each wait longer because the other does. */
static size_t collect(struct cloner *cloner)
{
    struct diagrams *diagrams = &cloner->diagrams;
    struct set_marks marks = {0};
    mark_holders(cloner, &marks);
    fold_totals(cloner, &marks);
    mark_totals(cloner, &marks);
    size_t needed = diagrams_mark_below(diagrams, &marks), before = diagrams->used;
    if (cloner->engine->wire->peers.count) {
        wire_review_sets(cloner->engine->wire, &marks);
        diagrams_mark_below(diagrams, &marks);
    }
    diagrams_sweep(diagrams, &marks);
    questions_forget(cloner);
    map_release(&cloner->whole_scenarios);
    cloner->sets_freed += before - diagrams->used;
    free(marks.words);
    return needed;
}

/* A collection takes time for each node that stays, and for each place where a set may be. So it
 * waits for new nodes in proportion to both. */
void collect_if_due(struct cloner *cloner)
{
    size_t least =
        MIN(LEAST_NEW_NODES, cloner->engine->memory.cap / BUFFER_SHARE / BYTES_PER_NODE + 1);
    size_t awaited =
        MAX(least, cloner->nodes_needed + engine_marking_cost(cloner->engine) / PLACES_PER_NODE);
    uint32_t every = cloner->options.collect_every;
    if (cloner->diagrams.used - cloner->nodes_kept < awaited && (!every || ++cloner->steps % every))
        return;
    cloner->nodes_needed = collect(cloner);
    cloner->nodes_kept = cloner->diagrams.used;
}
