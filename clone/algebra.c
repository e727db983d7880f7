#include "clone/algebra.h"

#include "kernel/base/hash.h"

static const set_id UNKNOWN = UINT32_MAX;

/* The result, if that takes no look below the two nodes. */
HOT set_id apply_at_once(const struct diagrams *diagrams, enum operation operation, set_id a,
                         set_id b)
{
    const struct node *x = &diagrams->nodes.items[a], *y = &diagrams->nodes.items[b];
    if (a == b || a == SET_NONE || b == SET_ALL || masks_are_within(x, y))
        return operation == INTERSECT ? a : operation == UNITE ? b : SET_NONE;
    if (operation != SUBTRACT && (b == SET_NONE || a == SET_ALL || masks_are_within(y, x)))
        return operation == INTERSECT ? b : a;
    if (operation != UNITE && (b == SET_NONE || masks_are_apart(x, y)))
        return operation == INTERSECT ? SET_NONE : a;
    return UNKNOWN;
}

HOT bool are_like_leaves(const struct node *a, const struct node *b)
{
    return a->is_leaf && b->is_leaf && a->shape == b->shape;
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

static set_id apply_to_leaves(struct diagrams *diagrams, enum operation operation, set_id a,
                              set_id b)
{
    const struct node *x = &diagrams->nodes.items[a], *y = &diagrams->nodes.items[b];
    struct draft draft;
    draft_combine(&draft, operation, leaf_table(diagrams, x), leaf_table(diagrams, y),
                  leaf_order(x));
    if (draft_equals(&draft, leaf_table(diagrams, x)))
        return a;
    return draft_equals(&draft, leaf_table(diagrams, y))
               ? b
               : diagram_leaf(diagrams, leaf_end(x), &draft);
}

static set_id complement_leaf(struct diagrams *diagrams, const struct node *leaf)
{
    struct truth table = leaf_table(diagrams, leaf);
    uint64_t all = all_words(leaf_order(leaf));
    struct draft draft;
    draft_combine(&draft, SUBTRACT, (struct truth){all, all, table.mixed}, table, leaf_order(leaf));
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

/* Whether an intersection or a difference would hold anything. The first scenario that is found
 * ends the search, so only an empty result is worth a memo. */
static bool has_any(struct diagrams *diagrams, enum operation operation, set_id a, set_id b)
{
    set_id result = apply_at_once(diagrams, operation, a, b);
    if (result != UNKNOWN || a == SET_ALL)
        return result != SET_NONE;
    const struct node *first = &diagrams->nodes.items[a], *second = &diagrams->nodes.items[b];
    if (are_like_leaves(first, second))
        return truth_any(operation, leaf_table(diagrams, first), leaf_table(diagrams, second));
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

/* Moves the leaves that are like `top` to the front, and sets `*taken` to their number. */
static set_id unite_leaves(struct diagrams *diagrams, set_id *sets, size_t count, struct node top,
                           size_t *taken)
{
    uint64_t words[DIGIT_WORDS], seen = 0, full = 0;
    for (size_t i = 0; i < count; i++) {
        const struct node *leaf = &diagrams->nodes.items[sets[i]];
        if (!are_like_leaves(leaf, &top))
            continue;
        const uint64_t *mixed = leaf_table(diagrams, leaf).mixed;
        for (uint64_t left = leaf->some & ~leaf->full; left; left &= left - 1) {
            uint64_t *word = &words[__builtin_ctzll(left)];
            *word = (seen & lowest_bit(left) ? *word : 0) | *mixed++;
        }
        seen |= leaf->some & ~leaf->full;
        full |= leaf->full;
        sets[i] = sets[(*taken)++];
    }
    struct draft draft;
    draft_begin(&draft, leaf_order(&top));
    draft.some = draft.full = full;
    for (seen &= ~full; seen; seen &= seen - 1)
        draft_add(&draft, lowest_bit(seen), words[__builtin_ctzll(seen)]);
    return diagram_leaf(diagrams, leaf_end(&top), &draft);
}

/* The same for inner nodes on this level that have only one side. Each goes down that side. */
static set_id unite_paths(struct diagrams *diagrams, set_id *sets, size_t count, uint32_t level,
                          size_t *taken)
{
    size_t lows = 0;
    for (size_t i = 0; i < count; i++) {
        struct node node = diagrams->nodes.items[sets[i]];
        if (node.level != level || node.is_leaf || (node.low != SET_NONE && node.high != SET_NONE))
            continue;
        sets[i] = sets[*taken];
        sets[(*taken)++] = node.low == SET_NONE ? node.high : sets[lows];
        if (node.low != SET_NONE)
            sets[lows++] = node.low;
    }
    set_id low = diagram_unite_all(diagrams, sets, lows);
    return diagram_node(diagrams, level, low,
                        diagram_unite_all(diagrams, sets + lows, *taken - lows));
}

set_id diagram_unite_all(struct diagrams *diagrams, set_id *sets, size_t count)
{
    set_id top = SET_NONE, result = SET_NONE;
    for (size_t i = 0; count > 2 && i < count; i++)
        top = diagram_level(diagrams, sets[i]) < diagram_level(diagrams, top) ? sets[i] : top;
    size_t taken = 0;
    if (diagrams->nodes.items[top].is_leaf)
        result = unite_leaves(diagrams, sets, count, diagrams->nodes.items[top], &taken);
    else if (top != SET_NONE)
        result = unite_paths(diagrams, sets, count, diagram_level(diagrams, top), &taken);
    for (size_t i = taken; i < count; i++)
        result = diagram_unite(diagrams, result, sets[i]);
    return result;
}
