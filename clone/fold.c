/* Folding totals away, so that a set need not be kept for their sake.
 *
 * A tally or a sum counts in every scenario of its set. A cube is a set that fixes some bits and
 * leaves the rest open, and a set is a signed sum of few cubes: some single scenarios, say, or all
 * minus some. So its totals move to those cubes, with their signs. Both kinds of total are exact,
 * so no scenario's result changes. There are about as many cubes as scenarios, however many sets
 * come and go.
 *
 * A scenario has a metric only if one of its sets has, even with a sum of 0. So the cubes' sums are
 * confined to the union of the sets that they came from. Outside it they cancel anyway.
 *
 * A level consists of sums too. But extremes cannot be subtracted. So a set is taken as a plain
 * union, of more cubes, for an observation, and for a level in a run with no end time, which is
 * averaged until its last change. */
#include <stdlib.h>

#include "clone/cloner.h"

/* The cubes over many variables could far outnumber the sets, and so could those of one intricate
 * set. A set stays if a path through it meets more variables, or its paths more nodes, than this.
 */
enum { MOST_VARIABLES = 3, MOST_VISITS = 4096 };

/* The part of a cube in which `bits` levels from `level` hold a number. Cube 0 is everything. */
struct cube {
    uint32_t parent, level, number;
    int bits;
    struct tally tally;
};

struct folding {
    struct cloner *cloner;
    struct {
        struct cube *items;
        size_t count, capacity;
    } cubes;
    /* A cube's parts on one level are found in a row of `parts`, which holds 0 for those that have
     * not been needed. The row for an inner node has two, and that for a leaf one for each aligned
     * block of its table. */
    struct set_list parts;
    struct map rows;          /* where each starts, plus 1 */
    struct set_list terms[2]; /* of the set at hand: the cubes to add, and those to subtract */
    uint32_t visits;
    bool may_subtract;
    struct shelves sums; /* by cube */
    struct set_list
        reported; /* by name: the union of the sets that had an aggregate of that name */
};

static size_t find_row(struct folding *folding, uint32_t cube, const struct node *node, size_t size)
{
    uint64_t key = (uint64_t)cube << 32 | node->level << 1 | node->is_leaf;
    size_t start = map_get(&folding->rows, key);
    if (start)
        return start - 1;
    struct set_list *parts = &folding->parts;
    map_set(&folding->rows, key, parts->count + 1);
    parts->count += size;
    parts->items = memory_grow(parts->items, &parts->capacity, parts->count, sizeof *parts->items);
    return parts->count - size;
}

/* The cube at this place in `parts`, which is `wanted`. */
HOT uint32_t find_part(struct folding *folding, size_t place, struct cube wanted)
{
    if (UNLIKELY(!folding->parts.items[place])) {
        folding->parts.items[place] = (uint32_t)folding->cubes.count;
        *APPEND(&folding->cubes) = wanted;
    }
    return folding->parts.items[place];
}

/* A leaf's table, within a cube. Its blocks of rows are numbered as in a binary heap. */
struct blocks {
    uint32_t cube, level;
    int bits;
    size_t start; /* in `parts` */
};

/* Adds terms for the rows from `first` up to `end`, in blocks as large as they can be. */
HOT void add_run(struct folding *folding, const struct blocks *blocks, uint32_t first, uint32_t end,
                 bool negative)
{
    for (int size; first < end; first += 1U << size) {
        size = MIN(__builtin_ctz(first | 1U << 31), bit_width(end - first) - 1);
        struct cube block = {blocks->cube, blocks->level, first >> size,
                             .bits = blocks->bits - size};
        list_push(&folding->terms[negative],
                  find_part(folding, blocks->start + (1U << block.bits) + block.number, block));
    }
}

/* A table that is set between most of its entries is taken as all rows minus some. So is
 * one of a single word, if that is set at both ends. */
static void expand_leaf(struct folding *folding, uint32_t cube, const struct node *leaf)
{
    struct truth table = leaf_table(&folding->cloner->diagrams, leaf);
    int bits = (int)(leaf_end(leaf) - leaf->level);
    struct blocks blocks = {cube, leaf->level, bits,
                            find_row(folding, cube, leaf, (size_t)2 << bits)};
    uint32_t set_runs = 0;
    for (uint32_t i = 0; i < table.count; i++)
        set_runs += continuation((uint32_t)table.entries[i]) & 1;
    bool negative =
        folding->may_subtract && (table.order || *table.entries & 1) && 2 * set_runs > table.count;
    if (negative)
        list_push(&folding->terms[0], cube);
    /* The rows at which the table changes alternately begin and end a run. */
    uint32_t first = 0, before = 0;
    bool in_run = negative;
    for (uint32_t i = 0; i < table.count; i++) {
        uint32_t word = (uint32_t)table.entries[i];
        uint32_t changes = (word ^ (word << 1 | before)) & first_rows(MIN(bits, WORD_BITS));
        for (; changes; changes &= changes - 1, in_run = !in_run) {
            uint32_t row =
                entry_index(table.entries[i]) << WORD_BITS | (uint32_t)__builtin_ctz(changes);
            if (in_run)
                add_run(folding, &blocks, first, row, negative);
            first = row;
        }
        before = word >> (WORD_ROWS - 1);
    }
    if (in_run)
        add_run(folding, &blocks, first, 1U << bits, negative);
}

/* Lists the terms of a set within a cube that has met so many variables, or returns false. */
static bool expand(struct folding *folding, uint32_t cube, set_id set, int variables)
{
    const struct cloner *cloner = folding->cloner;
    if (set == SET_ALL) {
        list_push(&folding->terms[0], cube);
        return true;
    }
    const struct node *node = &cloner->diagrams.nodes.items[set];
    const uint32_t *variable_of = cloner->levels.items;
    variables += !cube || variable_of[node->level] != variable_of[folding->cubes.items[cube].level];
    if (variables > MOST_VARIABLES || ++folding->visits > MOST_VISITS)
        return false;
    if (node->is_leaf) {
        expand_leaf(folding, cube, node);
        return true;
    }
    size_t start = find_row(folding, cube, node, 2);
    for (uint32_t bit = 0; bit < 2; bit++) {
        set_id side = bit ? node->high : node->low;
        struct cube part = {cube, node->level, bit, .bits = 1};
        if (side != SET_NONE &&
            !expand(folding, find_part(folding, start + bit, part), side, variables))
            return false;
    }
    return true;
}

static void take_aggregate(struct folding *folding, set_id set, const struct aggregate *aggregate)
{
    while (folding->reported.count <= aggregate->name)
        list_push(&folding->reported, SET_NONE);
    set_id *reported = &folding->reported.items[aggregate->name];
    *reported = diagram_unite(&folding->cloner->diagrams, *reported, set);
    const struct set_list *terms = folding->terms;
    if (folding->may_subtract)
        for (int negative = 0; negative < 2; negative++)
            shelves_spread(&folding->sums, terms[negative].items, terms[negative].count, aggregate,
                           negative ? -1 : 1);
    else
        for (size_t i = 0; i < terms[0].count; i++)
            shelves_merge(&folding->sums, terms[0].items[i], aggregate);
}

static bool list_terms(struct folding *folding, set_id set, bool may_subtract)
{
    folding->may_subtract = may_subtract;
    folding->terms[0].count = folding->terms[1].count = folding->visits = 0;
    return expand(folding, 0, set, 0);
}

/* Takes those of a set's aggregates that suit its listed terms. Returns whether it has others. */
static bool take_aggregates(struct folding *folding, const struct shelves *by_set, set_id set)
{
    bool has_end = folding->cloner->model->end != TIME_NEVER, has_others = false;
    for (const struct aggregate *each = NULL; (each = shelves_next(by_set, set, each));) {
        bool only_sums = each->kind == MEASURE_SUM || (each->kind == MEASURE_LEVEL && has_end);
        if (only_sums == folding->may_subtract)
            take_aggregate(folding, set, each);
        else
            has_others = true;
    }
    return has_others;
}

static void take_set(struct folding *folding, struct totals *totals, set_id set)
{
    struct shelves *by_set = &totals->metrics.by_set;
    /* A set of one term is a cube already. */
    if (!list_terms(folding, set, true) || folding->terms[0].count + folding->terms[1].count == 1)
        return;
    struct tally tally = *totals_tally(totals, set);
    const struct tally signed_tally[2] = {tally, tally_negated(tally)};
    totals_shift(totals, set, signed_tally[1]);
    for (int negative = 0; negative < 2; negative++)
        for (size_t i = 0; i < folding->terms[negative].count; i++)
            tally_add(&folding->cubes.items[folding->terms[negative].items[i]].tally,
                      &signed_tally[negative]);
    if (take_aggregates(folding, by_set, set) && list_terms(folding, set, false))
        take_aggregates(folding, by_set, set);
    shelves_forget(by_set, set);
}

static void put_back(struct folding *folding, struct totals *totals, uint32_t number)
{
    struct diagrams *diagrams = &folding->cloner->diagrams;
    const struct cube *cubes = folding->cubes.items;
    const struct aggregate *aggregate = shelves_next(&folding->sums, number, NULL);
    if (!aggregate && tally_is_empty(&cubes[number].tally))
        return;
    set_id set = SET_ALL;
    for (const struct cube *cube = &cubes[number]; cube != cubes; cube = &cubes[cube->parent])
        set = diagram_number(diagrams, cube->level, cube->bits, cube->number, set);
    totals_shift(totals, set, cubes[number].tally);
    for (; aggregate; aggregate = shelves_next(&folding->sums, number, aggregate)) {
        set_id confined =
            diagram_intersect(diagrams, set, folding->reported.items[aggregate->name]);
        if (confined != SET_NONE)
            shelves_merge(&totals->metrics.by_set, confined, aggregate);
    }
}

void fold_totals(struct cloner *cloner, const struct set_marks *kept)
{
    struct totals *totals = &cloner->engine->output->totals;
    struct folding folding = {.cloner = cloner};
    *APPEND(&folding.cubes) = (struct cube){0};
    if (cloner->model->has_copies)
        copies_fold_tallies(cloner);
    for (set_id set = SET_NONE + 1, end = (set_id)cloner->diagrams.nodes.count; set < end; set++)
        if (!set_is_marked(kept, set) && totals_has_sums(totals, set))
            take_set(&folding, totals, set);
    for (uint32_t cube = 0; cube < folding.cubes.count; cube++)
        put_back(&folding, totals, cube);
    free(folding.cubes.items);
    free(folding.parts.items);
    free(folding.terms[0].items);
    free(folding.terms[1].items);
    free(folding.reported.items);
    map_release(&folding.rows);
    shelves_release(&folding.sums);
}
