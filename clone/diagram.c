#include "clone/diagram.h"

#include <stdlib.h>

#include "kernel/base/hash.h"

/* The computed table has about a memo for each node, while it fits in a cache. */
enum { FIRST_SLOTS = 1024, FIRST_MEMOS = 512, MOST_MEMOS = 1 << 18 };

static size_t hash_triple(uint32_t a, uint32_t b, uint32_t c)
{
    return hash_word(hash_word((uint64_t)a << 32 | b) + c);
}

static bool is_node(const struct diagrams *diagrams, set_id set, struct node wanted)
{
    const struct node *node = &diagrams->nodes.items[set];
    return node->level == wanted.level && node->low == wanted.low && node->high == wanted.high;
}

static set_id *find_cell(const struct diagrams *diagrams, struct node wanted)
{
    size_t mask = diagrams->table_size - 1;
    set_id later_child = MAX(wanted.low, wanted.high);
    for (size_t at = hash_triple(wanted.level, wanted.low, wanted.high);; at++) {
        set_id *cell = &diagrams->unique[at & mask];
        if (!*cell || (*cell > later_child && is_node(diagrams, *cell, wanted)))
            return cell;
    }
}

static void resize_table(struct diagrams *diagrams, size_t size)
{
    pages_unmap(diagrams->unique, diagrams->table_size * sizeof(set_id));
    diagrams->table_size = size;
    diagrams->unique = pages_map(size * sizeof(set_id));
    const struct node *nodes = diagrams->nodes.items;
    for (set_id set = SET_NONE + 1; set < diagrams->nodes.count; set++)
        if (nodes[MAX(nodes[set].low, nodes[set].high)].first_parent != set)
            *find_cell(diagrams, nodes[set]) = set;
}

static void resize_memos(struct diagrams *diagrams, size_t count)
{
    pages_unmap(diagrams->memos, diagrams->memo_count * sizeof(struct memo));
    diagrams->memo_count = count;
    diagrams->memos = pages_map(count * sizeof(struct memo));
}

void diagrams_init(struct diagrams *diagrams)
{
    *APPEND(&diagrams->nodes) = (struct node){UINT32_MAX, SET_ALL, SET_ALL, 0};
    *APPEND(&diagrams->nodes) = (struct node){UINT32_MAX, SET_NONE, SET_NONE, 0};
    resize_table(diagrams, FIRST_SLOTS);
    resize_memos(diagrams, FIRST_MEMOS);
}

void diagrams_release(struct diagrams *diagrams)
{
    free(diagrams->nodes.items);
    pages_unmap(diagrams->unique, diagrams->table_size * sizeof(set_id));
    pages_unmap(diagrams->memos, diagrams->memo_count * sizeof(struct memo));
}

size_t diagrams_bytes(const struct diagrams *diagrams)
{
    return diagrams->nodes.count * sizeof(struct node) + diagrams->table_size * sizeof(set_id) +
           diagrams->memo_count * sizeof(struct memo);
}

static set_id add_node(struct diagrams *diagrams, struct node node)
{
    if (diagrams->nodes.count > diagrams->memo_count && diagrams->memo_count < MOST_MEMOS)
        resize_memos(diagrams, 2 * diagrams->memo_count);
    *APPEND(&diagrams->nodes) = node;
    return (set_id)diagrams->nodes.count - 1;
}

/* An operation builds from the bottom up, so most nodes are the first parent of a child that was
 * made or found just before. Those cost no cache miss in the hash table. */
set_id diagram_node(struct diagrams *diagrams, uint32_t level, set_id low, set_id high)
{
    if (low == high)
        return low;
    struct node node = {level, low, high, 0};
    set_id parent = diagrams->nodes.items[MAX(low, high)].first_parent;
    if (!parent) {
        parent = add_node(diagrams, node);
        diagrams->nodes.items[MAX(low, high)].first_parent = parent;
        return parent;
    }
    if (is_node(diagrams, parent, node))
        return parent;
    if (2 * diagrams->table_count > diagrams->table_size)
        resize_table(diagrams, 2 * diagrams->table_size);
    set_id *cell = find_cell(diagrams, node);
    if (!*cell) {
        *cell = add_node(diagrams, node);
        diagrams->table_count++;
    }
    return *cell;
}

static struct node branches(const struct diagrams *diagrams, set_id set, uint32_t level)
{
    struct node node = diagrams->nodes.items[set];
    return node.level == level ? node : (struct node){level, set, set, 0};
}

set_id diagram_select(struct diagrams *diagrams, set_id condition, set_id high, set_id low)
{
    high = high == condition ? SET_ALL : high;
    low = low == condition ? SET_NONE : low;
    if (condition == SET_ALL || high == low)
        return high;
    if (condition == SET_NONE)
        return low;
    if (high == SET_ALL && low == SET_NONE)
        return condition;
    size_t hash = hash_triple(condition, high, low);
    const struct memo *memo = &diagrams->memos[hash & (diagrams->memo_count - 1)];
    if (memo->condition == condition && memo->high == high && memo->low == low)
        return memo->result;

    const struct node *nodes = diagrams->nodes.items;
    uint32_t level = MIN(nodes[condition].level, MIN(nodes[high].level, nodes[low].level));
    struct node c = branches(diagrams, condition, level);
    struct node h = branches(diagrams, high, level), l = branches(diagrams, low, level);
    set_id if_low = diagram_select(diagrams, c.low, h.low, l.low);
    set_id if_high = diagram_select(diagrams, c.high, h.high, l.high);
    set_id result = diagram_node(diagrams, level, if_low, if_high);
    diagrams->memos[hash & (diagrams->memo_count - 1)] =
        (struct memo){condition, high, low, result};
    return result;
}

enum overlap { APART, FIRST_WITHIN, SECOND_WITHIN, UNKNOWN };

/* Follows both sets for as long as only one branch can lead to a common scenario. */
static enum overlap compare(const struct diagrams *diagrams, set_id a, set_id b)
{
    bool a_within = true, b_within = true;
    while (a > SET_NONE && b > SET_NONE && a != b) {
        uint32_t level = MIN(diagrams->nodes.items[a].level, diagrams->nodes.items[b].level);
        struct node x = branches(diagrams, a, level), y = branches(diagrams, b, level);
        bool low = x.low != SET_NONE && y.low != SET_NONE;
        if (low && x.high != SET_NONE && y.high != SET_NONE)
            return UNKNOWN;
        a_within &= (low ? x.high : x.low) == SET_NONE;
        b_within &= (low ? y.high : y.low) == SET_NONE;
        a = low ? x.low : x.high;
        b = low ? y.low : y.high;
    }
    if (a == SET_NONE || b == SET_NONE)
        return APART;
    if (a_within && (b == SET_ALL || a == b))
        return FIRST_WITHIN;
    return b_within && (a == SET_ALL || a == b) ? SECOND_WITHIN : UNKNOWN;
}

set_id diagram_intersect(struct diagrams *diagrams, set_id a, set_id b)
{
    enum overlap overlap = compare(diagrams, a, b);
    if (overlap == UNKNOWN)
        return diagram_select(diagrams, MIN(a, b), MAX(a, b), SET_NONE);
    return overlap == APART ? SET_NONE : overlap == FIRST_WITHIN ? a : b;
}

set_id diagram_subtract(struct diagrams *diagrams, set_id a, set_id b)
{
    enum overlap overlap = compare(diagrams, a, b);
    if (overlap == APART || overlap == FIRST_WITHIN)
        return overlap == APART ? a : SET_NONE;
    return diagram_select(diagrams, b, SET_NONE, a);
}

/* Sets that are single paths so far go down one side each. One that needs both is added at the end.
 */
set_id diagram_unite_all(struct diagrams *diagrams, set_id *sets, size_t count)
{
    uint32_t level = UINT32_MAX;
    for (size_t i = 0; i < count; i++)
        level = MIN(level, diagrams->nodes.items[sets[i]].level);
    size_t lows = 0, paths = 0;
    for (size_t i = 0; count > 2 && level != UINT32_MAX && i < count; i++) {
        struct node node = branches(diagrams, sets[i], level);
        if (node.low != SET_NONE && node.high != SET_NONE)
            continue;
        sets[i] = sets[paths];
        sets[paths++] = node.low == SET_NONE ? node.high : sets[lows];
        if (node.low != SET_NONE)
            sets[lows++] = node.low;
    }
    set_id result = SET_NONE;
    if (paths) {
        set_id low = diagram_unite_all(diagrams, sets, lows);
        result = diagram_node(diagrams, level, low,
                              diagram_unite_all(diagrams, sets + lows, paths - lows));
    }
    for (size_t i = paths; i < count; i++)
        result = diagram_select(diagrams, MIN(result, sets[i]), SET_ALL, MAX(result, sets[i]));
    return result;
}

bool diagram_within(struct diagrams *diagrams, set_id inner, set_id outer)
{
    return diagram_subtract(diagrams, inner, outer) == SET_NONE;
}

set_id diagram_given(const struct diagrams *diagrams, set_id set, const uint64_t *bits,
                     uint32_t end)
{
    for (const struct node *node; (node = &diagrams->nodes.items[set])->level < end;)
        set = bits[node->level / 64] >> node->level % 64 & 1 ? node->high : node->low;
    return set;
}
