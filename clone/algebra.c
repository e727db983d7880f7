#include "clone/algebra.h"

#include "kernel/base/hash.h"

static const set_id UNKNOWN = UINT32_MAX;

/* A draft is large, so it must stay out of the frames of a recursion through thousands of levels.
 */
#define HOLDS_DRAFTS __attribute__((noinline)) static

/* The result, if that takes no look below the two nodes. */
HOT set_id apply_at_once(const struct diagrams *diagrams, enum operation operation, set_id a,
                         set_id b)
{
    const struct node *x = &diagrams->nodes.items[a], *y = &diagrams->nodes.items[b];
    if (a == b || a == SET_NONE || b == SET_ALL || outlines_are_within(x, y))
        return operation == INTERSECT ? a : operation == UNITE ? b : SET_NONE;
    if (operation != SUBTRACT && (b == SET_NONE || a == SET_ALL || outlines_are_within(y, x)))
        return operation == INTERSECT ? b : a;
    if (operation != UNITE && (b == SET_NONE || outlines_are_apart(x, y)))
        return operation == INTERSECT ? SET_NONE : a;
    return UNKNOWN;
}

HOT bool are_like_leaves(const struct node *a, const struct node *b)
{
    return a->is_leaf && b->is_leaf && a->shape == b->shape;
}

/* Whether all its rows are in one word, as those of a single scenario nearly always are. */
HOT bool is_one_word(struct truth table)
{
    return table.count == 1 && !continuation((uint32_t)*table.entries);
}

static struct memo *memo_for(const struct diagrams *diagrams, enum operation operation, set_id a,
                             set_id b)
{
    size_t hash = hash_word((uint64_t)a << 32 | b) + operation;
    return &diagrams->memos[hash & (diagrams->memo_count - 1)];
}

/* No operation on two equal sets gets as far as a memo, so one of zeros matches none. */
static set_id recall(const struct diagrams *diagrams, enum operation operation, set_id a, set_id b)
{
    const struct memo *memo = memo_for(diagrams, operation, a, b);
    return memo->a == a && memo->b == b && memo->operation == operation ? memo->result : UNKNOWN;
}

static void remember(struct diagrams *diagrams, enum operation operation, set_id a, set_id b,
                     set_id result)
{
    *memo_for(diagrams, operation, a, b) = (struct memo){operation, a, b, result};
}

HOLDS_DRAFTS set_id apply_to_leaves(struct diagrams *diagrams, enum operation operation, set_id a,
                                    set_id b)
{
    const struct node *nodes = diagrams->nodes.items;
    if (operation == INTERSECT && nodes[b].entry_count < nodes[a].entry_count)
        return apply_to_leaves(diagrams, operation, b, a);
    struct truth x = leaf_table(diagrams, &nodes[a]), y = leaf_table(diagrams, &nodes[b]);
    if (operation != UNITE && is_one_word(x)) {
        uint32_t word =
            combine_words(operation, (uint32_t)*x.entries, truth_word(y, entry_index(*x.entries)));
        if (!word || word == (uint32_t)*x.entries)
            return word ? a : SET_NONE;
    }
    struct draft draft;
    draft_combine(&draft, operation, x, y);
    if (truth_equal(draft_table(&draft), x))
        return a;
    return truth_equal(draft_table(&draft), y)
               ? b
               : diagram_leaf(diagrams, leaf_end(&nodes[a]), &draft);
}

HOLDS_DRAFTS set_id complement_leaf(struct diagrams *diagrams, const struct node *leaf)
{
    struct truth table = leaf_table(diagrams, leaf);
    struct draft draft;
    draft_combine(&draft, SUBTRACT, truth_constant(true, table.order), table);
    return diagram_leaf(diagrams, leaf_end(leaf), &draft);
}

/* Only a pair whose two sides both need work takes a memo. That is enough to keep the paths through
 * shared nodes from multiplying, and spares the cache where the sets hold few scenarios. */
static set_id apply_below(struct diagrams *diagrams, enum operation operation, set_id a, set_id b)
{
    if (are_like_leaves(&diagrams->nodes.items[a], &diagrams->nodes.items[b]))
        return apply_to_leaves(diagrams, operation, a, b);
    if (a == SET_ALL && diagrams->nodes.items[b].is_leaf)
        return complement_leaf(diagrams, &diagrams->nodes.items[b]);
    uint32_t level = MIN(diagram_level(diagrams, a), diagram_level(diagrams, b));
    struct sides x = diagram_sides(diagrams, a, level), y = diagram_sides(diagrams, b, level);
    set_id low = apply_at_once(diagrams, operation, x.low, y.low);
    set_id high = apply_at_once(diagrams, operation, x.high, y.high);
    bool forks = low == UNKNOWN && high == UNKNOWN;
    set_id result = forks ? recall(diagrams, operation, a, b) : UNKNOWN;
    if (result != UNKNOWN)
        return result;
    if (low == UNKNOWN)
        low = apply_below(diagrams, operation, x.low, y.low);
    if (high == UNKNOWN)
        high = apply_below(diagrams, operation, x.high, y.high);
    result = low == x.low && high == x.high   ? a
             : low == y.low && high == y.high ? b
                                              : diagram_node(diagrams, level, low, high);
    if (forks)
        remember(diagrams, operation, a, b, result);
    return result;
}

HOT set_id apply(struct diagrams *diagrams, enum operation operation, set_id a, set_id b)
{
    set_id result = apply_at_once(diagrams, operation, a, b);
    return result == UNKNOWN ? apply_below(diagrams, operation, a, b) : result;
}

set_id diagram_intersect(struct diagrams *diagrams, set_id a, set_id b)
{
    return apply(diagrams, INTERSECT, MIN(a, b), MAX(a, b));
}

set_id diagram_unite(struct diagrams *diagrams, set_id a, set_id b)
{
    return apply(diagrams, UNITE, MIN(a, b), MAX(a, b));
}

set_id diagram_subtract(struct diagrams *diagrams, set_id a, set_id b)
{
    return apply(diagrams, SUBTRACT, a, b);
}

static struct sides split_leaves(struct diagrams *diagrams, set_id a, set_id b)
{
    const struct node *nodes = diagrams->nodes.items;
    struct truth x = leaf_table(diagrams, &nodes[a]), y = leaf_table(diagrams, &nodes[b]);
    uint32_t end = leaf_end(&nodes[a]);
    struct draft outside, inside;
    draft_split(&outside, &inside, x, y);
    if (!outside.count || !inside.count)
        return outside.count ? (struct sides){a, SET_NONE} : (struct sides){SET_NONE, a};
    if (truth_equal(draft_table(&inside), y))
        return (struct sides){diagram_leaf(diagrams, end, &outside), b};
    diagram_expect_leaf(diagrams, end, &inside);
    set_id low = diagram_leaf(diagrams, end, &outside);
    return (struct sides){low, diagram_leaf(diagrams, end, &inside)};
}

struct sides diagram_split(struct diagrams *diagrams, set_id a, set_id b)
{
    const struct node *x = &diagrams->nodes.items[a], *y = &diagrams->nodes.items[b];
    if (are_like_leaves(x, y) && x->entry_count > 1 && y->entry_count > 1)
        return split_leaves(diagrams, a, b);
    set_id inside = diagram_intersect(diagrams, a, b);
    return (struct sides){inside == SET_NONE ? a : diagram_subtract(diagrams, a, inside), inside};
}

set_id diagram_select(struct diagrams *diagrams, set_id condition, set_id high, set_id low)
{
    uint32_t level = diagram_level(diagrams, condition);
    if (level < MIN(diagram_level(diagrams, low), diagram_level(diagrams, high))) {
        struct sides sides = diagram_sides(diagrams, condition, level);
        if (sides.low == SET_NONE && sides.high == SET_ALL)
            return diagram_node(diagrams, level, low, high);
    }
    set_id inside = diagram_intersect(diagrams, high, condition);
    return diagram_unite(diagrams, inside, diagram_subtract(diagrams, low, condition));
}

/* A word of a set over the one variable that ends here. Its inner nodes are all above the words. */
static uint32_t word_of(const struct diagrams *diagrams, set_id set, uint32_t end, uint32_t index)
{
    const struct node *node;
    while (set > SET_NONE && !(node = &diagrams->nodes.items[set])->is_leaf)
        set = index >> (end - WORD_BITS - 1 - node->level) & 1 ? node->high : node->low;
    if (set <= SET_NONE)
        return set == SET_ALL ? UINT32_MAX : 0;
    struct truth table = leaf_table(diagrams, node);
    return truth_word(table, index & ((1U << table.order) - 1));
}

/* has_any() for a leaf and a set over its variable, such as all the scenarios that have ended. It
 * looks up the leaf's words in turn, which spares making its halves. */
static bool leaf_has_any(const struct diagrams *diagrams, enum operation operation,
                         const struct node *leaf, set_id other)
{
    struct truth table = leaf_table(diagrams, leaf);
    for (uint32_t i = 0; i < table.count; i++) {
        uint32_t word = (uint32_t)table.entries[i], index = entry_index(table.entries[i]);
        for (; word && index < truth_next_index(table, i); index++, word = continuation(word))
            if (combine_words(operation, word, word_of(diagrams, other, leaf_end(leaf), index)))
                return true;
    }
    return false;
}

/* Whether an intersection or a difference would hold anything. The first scenario that is found
 * ends the search, so only an empty result is worth a memo. */
static bool has_any(struct diagrams *diagrams, enum operation operation, set_id a, set_id b)
{
    set_id result = apply_at_once(diagrams, operation, a, b);
    if (result != UNKNOWN || a == SET_ALL)
        return result != SET_NONE;
    const struct node *first = &diagrams->nodes.items[a], *second = &diagrams->nodes.items[b];
    if (are_like_leaves(first, second) && !is_one_word(leaf_table(diagrams, first)))
        return truth_any(operation, leaf_table(diagrams, first), leaf_table(diagrams, second));
    if (first->is_leaf && second->has_one_variable && first->level <= second->level &&
        second->level < leaf_end(first))
        return leaf_has_any(diagrams, operation, first, b);
    uint32_t level = MIN(first->level, second->level);
    struct sides x = diagram_sides(diagrams, a, level), y = diagram_sides(diagrams, b, level);
    set_id low = apply_at_once(diagrams, operation, x.low, y.low);
    set_id high = apply_at_once(diagrams, operation, x.high, y.high);
    if ((low != UNKNOWN && low != SET_NONE) || (high != UNKNOWN && high != SET_NONE))
        return true;
    if (low == SET_NONE)
        return high == UNKNOWN && has_any(diagrams, operation, x.high, y.high);
    if (high == SET_NONE)
        return has_any(diagrams, operation, x.low, y.low);
    result = recall(diagrams, operation, a, b);
    if (result != UNKNOWN)
        return result != SET_NONE;
    if (has_any(diagrams, operation, x.low, y.low) || has_any(diagrams, operation, x.high, y.high))
        return true;
    remember(diagrams, operation, a, b, SET_NONE);
    return false;
}

bool diagram_meets(struct diagrams *diagrams, set_id a, set_id b)
{
    return has_any(diagrams, INTERSECT, a, b);
}

bool diagram_within(struct diagrams *diagrams, set_id inner, set_id outer)
{
    return !has_any(diagrams, SUBTRACT, inner, outer);
}

/* Replaces each run of like leaves by its union, which is built in drafts for as long as those are
 * fit for a leaf. Returns the number of sets that are left. */
HOLDS_DRAFTS size_t unite_leaves(struct diagrams *diagrams, set_id *sets, size_t count)
{
    size_t made = 0;
    for (size_t next = 0; next < count;) {
        const struct node *nodes = diagrams->nodes.items, *first = &nodes[sets[next]];
        struct draft drafts[2], *latest = NULL;
        sets[made] = sets[next++];
        for (; next < count && are_like_leaves(first, &nodes[sets[next]]) &&
               (!latest || latest->count <= MOST_ENTRIES);
             next++) {
            struct truth so_far = latest ? draft_table(latest) : leaf_table(diagrams, first);
            latest = &drafts[latest == drafts];
            draft_combine(latest, UNITE, so_far, leaf_table(diagrams, &nodes[sets[next]]));
        }
        if (latest)
            sets[made] = diagram_leaf(diagrams, leaf_end(first), latest);
        made++;
    }
    return made;
}

/* Inner nodes on the first level that have only one side go down that side together. Any other set
 * is added at the end. */
static set_id unite_by_level(struct diagrams *diagrams, set_id *sets, size_t count)
{
    uint32_t level = UINT32_MAX;
    for (size_t i = 0; i < count; i++)
        level = MIN(level, diagram_level(diagrams, sets[i]));
    size_t lows = 0, paths = 0;
    for (size_t i = 0; level != UINT32_MAX && i < count; i++) {
        struct node node = diagrams->nodes.items[sets[i]];
        if (node.level != level || node.is_leaf || (node.low != SET_NONE && node.high != SET_NONE))
            continue;
        sets[i] = sets[paths];
        sets[paths++] = node.low == SET_NONE ? node.high : sets[lows];
        if (node.low != SET_NONE)
            sets[lows++] = node.low;
    }
    set_id low = diagram_unite_all(diagrams, sets, lows);
    set_id result =
        diagram_node(diagrams, level, low, diagram_unite_all(diagrams, sets + lows, paths - lows));
    for (size_t i = paths; i < count; i++)
        result = diagram_unite(diagrams, result, sets[i]);
    return result;
}

set_id diagram_unite_all(struct diagrams *diagrams, set_id *sets, size_t count)
{
    if (count <= 2)
        return count == 2 ? diagram_unite(diagrams, sets[0], sets[1]) : count ? *sets : SET_NONE;
    return unite_by_level(diagrams, sets, unite_leaves(diagrams, sets, count));
}
