#include "clone/diagram.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/hash.h"

/* There is about a memo for each node, while they fit in a cache. */
enum { FIRST_SLOTS = 1024, FIRST_MEMOS = 512, MOST_MEMOS = 1 << 16 };

static void resize_table(struct diagrams *diagrams, size_t size)
{
    struct unique *old = diagrams->unique;
    size_t old_size = diagrams->table_size;
    diagrams->table_size = size;
    diagrams->unique = pages_map(size * sizeof *old);
    for (size_t i = 0; i < old_size; i++)
        if (old[i].set)
            diagrams_file_cell(diagrams, old[i]);
    pages_unmap(old, old_size * sizeof *old);
}

static void resize_memos(struct diagrams *diagrams, size_t count)
{
    pages_unmap(diagrams->memos, diagrams->memo_count * sizeof(struct memo));
    diagrams->memo_count = count;
    diagrams->memos = pages_map(count * sizeof(struct memo));
}

void diagrams_init(struct diagrams *diagrams)
{
    *diagrams = (struct diagrams){0};
    struct node *nodes = pages_grow(NULL, &diagrams->nodes.capacity, SET_NONE + 1, sizeof *nodes);
    nodes[SET_ALL] = (struct node){UINT32_MAX, .low = SET_ALL, .high = SET_ALL,
                                   .outline = {UINT64_MAX, UINT64_MAX}};
    nodes[SET_NONE] = (struct node){UINT32_MAX, .low = SET_NONE, .high = SET_NONE};
    diagrams->nodes.items = nodes;
    diagrams->nodes.count = SET_NONE + 1;
    diagrams->entries.items = pages_grow(NULL, &diagrams->entries.capacity, 1, sizeof(truth_entry));
    resize_table(diagrams, FIRST_SLOTS);
    resize_memos(diagrams, FIRST_MEMOS);
    diagrams->recent = pages_map(RECENT_LEAVES * sizeof *diagrams->recent);
}

void diagrams_release(struct diagrams *diagrams)
{
    pages_unmap(diagrams->nodes.items, diagrams->nodes.capacity * sizeof(struct node));
    pages_unmap(diagrams->entries.items, diagrams->entries.capacity * sizeof(truth_entry));
    free(diagrams->ends.items);
    pages_unmap(diagrams->recent, RECENT_LEAVES * sizeof *diagrams->recent);
    pages_unmap(diagrams->unique, diagrams->table_size * sizeof(struct unique));
    pages_unmap(diagrams->memos, diagrams->memo_count * sizeof(struct memo));
}

size_t diagrams_bytes(const struct diagrams *diagrams)
{
    return diagrams->nodes.count * sizeof(struct node) +
           diagrams->entries.count * sizeof(truth_entry) +
           diagrams->table_size * sizeof(struct unique) +
           diagrams->memo_count * sizeof(struct memo);
}

uint32_t diagrams_add_variable(struct diagrams *diagrams, int bits)
{
    uint32_t first = (uint32_t)diagrams->ends.count;
    for (int left = bits; left; left--)
        *APPEND(&diagrams->ends) = first + (uint32_t)bits;
    return first;
}

/* Stores a node that is new, with the empty cell at which the search for it ended. */
static set_id add_node(struct diagrams *diagrams, struct unique *cell, uint32_t hash,
                       struct node node)
{
    set_id set = diagrams->first_free;
    if (set) {
        diagrams->first_free = diagrams->nodes.items[set].low;
        __builtin_prefetch(&diagrams->nodes.items[diagrams->first_free], 1);
    } else {
        set = (set_id)diagrams->nodes.count++;
        diagrams->nodes.items = pages_grow(diagrams->nodes.items, &diagrams->nodes.capacity,
                                           diagrams->nodes.count, sizeof node);
    }
    diagrams->nodes.items[set] = node;
    *cell = (struct unique){hash, set};
    if (2 * ++diagrams->used > diagrams->table_size)
        resize_table(diagrams, 2 * diagrams->table_size);
    if (diagrams->used > diagrams->memo_count && diagrams->memo_count < MOST_MEMOS)
        resize_memos(diagrams, 2 * diagrams->memo_count);
    return set;
}

/* Each entry is scrambled on its own, so that the multiplications overlap. */
static uint32_t hash_table(uint32_t shape, struct truth table)
{
    uint64_t hash = shape;
    for (uint32_t i = 0; i < table.count; i++)
        hash += hash_word(table.entries[i]);
    return (uint32_t)hash_word(hash);
}

static uint32_t store_table(struct diagrams *diagrams, set_id leaf, struct truth table)
{
    size_t first = diagrams->entries.count + 1;
    diagrams->entries.count = first + table.count;
    if (UNLIKELY(diagrams->entries.count >= diagrams->entries.capacity)) {
        if (diagrams->entries.count > UINT32_MAX)
            memory_give_up("the sets of scenarios take over 32 GiB on one rank; use more ranks");
        diagrams->entries.items = pages_grow(diagrams->entries.items, &diagrams->entries.capacity,
                                             diagrams->entries.count + 1, sizeof(truth_entry));
    }
    diagrams->entries.items[first - 1] = END_OF_TABLE | (truth_entry)table.count << 32 | leaf;
    memcpy(diagrams->entries.items + first, table.entries, (table.count + 1) * sizeof(truth_entry));
    /* The room for the next tables is cold, and a store that misses holds up those behind it. */
    enum { LINE = CACHE_LINE / sizeof(truth_entry), AHEAD = 16 * LINE };
    for (size_t at = first + AHEAD;
         at < MIN(diagrams->entries.count + AHEAD + 1, diagrams->entries.capacity); at += LINE)
        __builtin_prefetch(diagrams->entries.items + at, 1);
    return (uint32_t)first;
}

void diagram_expect_leaf(const struct diagrams *diagrams, uint32_t end, const struct draft *draft)
{
    uint32_t hash = hash_table(end << ORDER_BITS | (uint32_t)draft->order, draft_table(draft));
    __builtin_prefetch(&diagrams->unique[hash & (diagrams->table_size - 1)], 1);
}

/* The set of 2^`bits` rows of a table. */
static set_id slice_table(struct diagrams *diagrams, uint32_t end, struct truth table,
                          uint32_t first, int bits)
{
    struct draft draft;
    draft_slice(&draft, table, first, bits);
    return diagram_leaf(diagrams, end, &draft);
}

HOT bool is_leaf_of(const struct diagrams *diagrams, struct unique cell, uint32_t hash,
                    uint32_t shape, struct truth table)
{
    const struct node *node = &diagrams->nodes.items[cell.set];
    return cell.hash == hash && node->is_leaf && node->shape == shape &&
           truth_equal(table, leaf_table(diagrams, node));
}

set_id diagram_leaf(struct diagrams *diagrams, uint32_t end, struct draft *draft)
{
    int bits = draft_reduce(draft);
    struct truth table = draft_table(draft);
    if (!bits)
        return table.count ? SET_ALL : SET_NONE;
    if (UNLIKELY(table.count > MOST_ENTRIES)) {
        set_id low = slice_table(diagrams, end, table, 0, bits - 1);
        return diagram_node(diagrams, end - (uint32_t)bits, low,
                            slice_table(diagrams, end, table, 1U << (bits - 1), bits - 1));
    }
    uint32_t shape = end << ORDER_BITS | (uint32_t)table.order, hash = hash_table(shape, table);
    struct unique *recent =
        table.count <= SHORT_TABLE ? &diagrams->recent[hash % RECENT_LEAVES] : NULL;
    if (recent && is_leaf_of(diagrams, *recent, hash, shape, table))
        return recent->set;
    /* This much can be done while the cell is being fetched. */
    __builtin_prefetch(&diagrams->unique[hash & (diagrams->table_size - 1)], 1);
    struct node leaf = {
        end - (uint32_t)bits,           shape, true, true, .entry_count = table.count,
        .outline = truth_outline(table)};
    struct unique *cell;
    size_t at = hash;
    while ((cell = &diagrams->unique[at++ & (diagrams->table_size - 1)])->set &&
           !is_leaf_of(diagrams, *cell, hash, shape, table))
        continue;
    set_id set = cell->set;
    if (!set) {
        set = add_node(diagrams, cell, hash, leaf);
        diagrams->nodes.items[set].first_entry = store_table(diagrams, set, table);
    }
    if (recent)
        *recent = (struct unique){hash, set};
    return set;
}

/* Whether a set depends on nothing but the variable that ends here. */
static bool is_of_variable(const struct diagrams *diagrams, set_id set, uint32_t end)
{
    const struct node *node = &diagrams->nodes.items[set];
    return set <= SET_NONE || (node->has_one_variable && node->level < end);
}

/* Makes the table of 2^`bits` rows with these two sets for halves, if that is fit for a leaf. */
static bool join(const struct diagrams *diagrams, struct draft *draft, struct sides sides, int bits)
{
    struct truth halves[2];
    for (int side = 0; side < 2; side++) {
        set_id set = side ? sides.high : sides.low;
        halves[side] = truth_constant(set == SET_ALL, MAX(bits - 1 - WORD_BITS, 0));
        if (diagrams->nodes.items[set].is_leaf)
            halves[side] = leaf_table(diagrams, &diagrams->nodes.items[set]);
        else if (set > SET_NONE)
            return false;
    }
    return halves[0].count + halves[1].count <= MOST_ENTRIES + 1 && draft_join(draft, halves, bits);
}

set_id diagram_node(struct diagrams *diagrams, uint32_t level, set_id low, set_id high)
{
    if (low == high)
        return low;
    uint32_t end = level < diagrams->ends.count ? diagrams->ends.items[level] : 0;
    bool alone = end && is_of_variable(diagrams, low, end) && is_of_variable(diagrams, high, end);
    struct draft draft;
    if (alone && join(diagrams, &draft, (struct sides){low, high}, (int)(end - level)))
        return diagram_leaf(diagrams, end, &draft);
    const struct node *nodes = diagrams->nodes.items;
    uint32_t hash = (uint32_t)hash_word(hash_word((uint64_t)low << 32 | high) + level);
    struct unique *cell;
    for (size_t at = hash; (cell = &diagrams->unique[at & (diagrams->table_size - 1)])->set; at++) {
        const struct node *node = &nodes[cell->set];
        if (cell->hash == hash && !node->is_leaf && node->level == level && node->low == low &&
            node->high == high)
            return cell->set;
    }
    const struct node *x = &nodes[MIN(low, high)], *y = &nodes[MAX(low, high)];
    bool one_shape = MIN(low, high) <= SET_NONE || x->shape == y->shape;
    struct outline outline = {x->outline.some | y->outline.some, x->outline.full & y->outline.full};
    return add_node(diagrams, cell, hash,
                    (struct node){level, one_shape ? y->shape : 0, false, alone, .low = low,
                                  .high = high, .outline = outline});
}

set_id diagram_number(struct diagrams *diagrams, uint32_t level, int bits, uint32_t number,
                      set_id rest)
{
    uint32_t end = level + (uint32_t)bits;
    if (rest == SET_ALL && bits >= WORD_BITS && level < diagrams->ends.count &&
        diagrams->ends.items[level] == end) {
        uint32_t index = (number & ((1U << bits) - 1)) >> WORD_BITS;
        struct draft draft;
        draft_begin(&draft, bits - WORD_BITS);
        draft_add(&draft, index, 1U << number % WORD_ROWS);
        if (index + 1 < 1U << draft.order)
            draft_add(&draft, index + 1, 0);
        return diagram_leaf(diagrams, end, &draft);
    }
    for (; end-- > level; number >>= 1)
        rest = number & 1 ? diagram_node(diagrams, end, SET_NONE, rest)
                          : diagram_node(diagrams, end, rest, SET_NONE);
    return rest;
}

/* What is left of a leaf once the bits of its first `known` levels are those of `number`. */
static set_id slice_leaf(struct diagrams *diagrams, const struct node *leaf, uint32_t number,
                         int known)
{
    int left = (int)(leaf_end(leaf) - leaf->level) - known;
    return slice_table(diagrams, leaf_end(leaf), leaf_table(diagrams, leaf), number << left, left);
}

set_id diagram_half(struct diagrams *diagrams, set_id leaf, bool bit)
{
    return slice_leaf(diagrams, &diagrams->nodes.items[leaf], bit, 1);
}

/* The number on the levels from `first` up to `end`, which are between 1 and 32. The first level is
 * its highest bit, so the bits are reversed. */
static uint32_t read_number(const uint64_t *bits, uint32_t first, uint32_t end)
{
    uint64_t word = bits[first / 64] >> first % 64 | bits[(end - 1) / 64] << 1 << (63 - first % 64);
    uint32_t number = __builtin_bswap32((uint32_t)word);
    number = (number & 0x0f0f0f0f) << 4 | (number >> 4 & 0x0f0f0f0f);
    number = (number & 0x33333333) << 2 | (number >> 2 & 0x33333333);
    number = (number & 0x55555555) << 1 | (number >> 1 & 0x55555555);
    return number >> (32 - (end - first));
}

set_id diagram_settle(const struct diagrams *diagrams, set_id set, const uint64_t *bits,
                      uint32_t end)
{
    const struct node *node;
    while ((node = &diagrams->nodes.items[set])->level < end && !node->is_leaf)
        set = bits[node->level / 64] >> node->level % 64 & 1 ? node->high : node->low;
    if (node->level >= end)
        return set;
    end = MIN(end, leaf_end(node));
    int left = (int)(leaf_end(node) - end);
    uint32_t first = read_number(bits, node->level, end) << left;
    struct truth table = leaf_table(diagrams, node);
    uint32_t index = first >> WORD_BITS, rank = truth_rank(table, index);
    if (entry_index(table.entries[rank]) < index + (1U << left >> WORD_BITS))
        return set;
    uint32_t wanted = first_rows(MIN(left, WORD_BITS));
    uint32_t rows = truth_word_at(table, index, rank) >> first % WORD_ROWS & wanted;
    return !rows ? SET_NONE : rows == wanted ? SET_ALL : set;
}

set_id diagram_given(struct diagrams *diagrams, set_id set, const uint64_t *bits, uint32_t end)
{
    set = diagram_settle(diagrams, set, bits, end);
    const struct node *leaf = &diagrams->nodes.items[set];
    return leaf->level < end ? slice_leaf(diagrams, leaf, read_number(bits, leaf->level, end),
                                          (int)(end - leaf->level))
                             : set;
}

uint32_t diagram_descend(const struct diagrams *diagrams, set_id *set, uint32_t *end)
{
    const struct node *node = &diagrams->nodes.items[*set];
    if (!node->is_leaf) {
        *end = node->level + 1;
        *set = node->low == SET_NONE ? node->high : node->low;
        return node->low == SET_NONE;
    }
    truth_entry first = *leaf_table(diagrams, node).entries;
    *end = leaf_end(node);
    *set = SET_ALL;
    return entry_index(first) * WORD_ROWS + (uint32_t)__builtin_ctz((uint32_t)first);
}
