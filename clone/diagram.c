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
    *APPEND(&diagrams->nodes) = (struct node){UINT32_MAX, .low = SET_ALL, .high = SET_ALL,
                                              .some = UINT64_MAX, .full = UINT64_MAX};
    *APPEND(&diagrams->nodes) = (struct node){UINT32_MAX, .low = SET_NONE, .high = SET_NONE};
    diagrams->words.items = memory_grow(NULL, &diagrams->words.capacity, 1, sizeof(uint64_t));
    resize_table(diagrams, FIRST_SLOTS);
    resize_memos(diagrams, FIRST_MEMOS);
}

void diagrams_release(struct diagrams *diagrams)
{
    free(diagrams->nodes.items);
    free(diagrams->words.items);
    free(diagrams->digit_ends.items);
    pages_unmap(diagrams->unique, diagrams->table_size * sizeof(struct unique));
    pages_unmap(diagrams->memos, diagrams->memo_count * sizeof(struct memo));
}

size_t diagrams_bytes(const struct diagrams *diagrams)
{
    return diagrams->nodes.count * sizeof(struct node) + diagrams->words.count * sizeof(uint64_t) +
           diagrams->table_size * sizeof(struct unique) +
           diagrams->memo_count * sizeof(struct memo);
}

uint32_t diagrams_add_variable(struct diagrams *diagrams, int bits)
{
    uint32_t first = (uint32_t)diagrams->digit_ends.count;
    for (int left = bits; left; left--)
        *APPEND(&diagrams->digit_ends) = left <= DIGIT_BITS ? first + (uint32_t)bits : 0;
    return first;
}

/* Stores a node that is new, with the empty cell at which the search for it ended. */
static set_id add_node(struct diagrams *diagrams, struct unique *cell, uint32_t hash,
                       struct node node)
{
    set_id set = diagrams->first_free;
    if (set) {
        diagrams->first_free = diagrams->nodes.items[set].low;
        diagrams->nodes.items[set] = node;
    } else {
        set = (set_id)diagrams->nodes.count;
        *APPEND(&diagrams->nodes) = node;
    }
    *cell = (struct unique){hash, set};
    if (2 * ++diagrams->used > diagrams->table_size)
        resize_table(diagrams, 2 * diagrams->table_size);
    if (diagrams->used > diagrams->memo_count && diagrams->memo_count < MOST_MEMOS)
        resize_memos(diagrams, 2 * diagrams->memo_count);
    return set;
}

/* Each word is scrambled on its own, so that the multiplications overlap. */
static uint32_t hash_leaf(uint32_t shape, const struct draft *draft)
{
    uint64_t hash = hash_word(hash_word(draft->some + shape) + draft->full);
    for (uint32_t i = 0; i < draft->count; i++)
        hash = (hash << 7 | hash >> 57) + hash_word(draft->mixed[i]);
    return (uint32_t)hash_word(hash);
}

static uint32_t store_words(struct diagrams *diagrams, set_id leaf, const struct draft *draft)
{
    size_t first = diagrams->words.count + 1;
    diagrams->words.count = first + draft->count;
    if (UNLIKELY(diagrams->words.count >= diagrams->words.capacity)) {
        if (diagrams->words.count > UINT32_MAX)
            memory_give_up("the sets of scenarios take over 32 GiB on one rank; use more ranks");
        diagrams->words.capacity = 2 * diagrams->words.count;
        diagrams->words.items =
            memory_resize(diagrams->words.items, diagrams->words.capacity * sizeof(uint64_t));
    }
    diagrams->words.items[first - 1] = (uint64_t)draft->count << 32 | leaf;
    memcpy(diagrams->words.items + first, draft->mixed, draft->count * sizeof(uint64_t));
    diagrams->words.items[diagrams->words.count] = 0;
    return (uint32_t)first;
}

set_id diagram_leaf(struct diagrams *diagrams, uint32_t end, struct draft *draft)
{
    int bits = draft->some ? draft_reduce(draft) : 0;
    if (!bits)
        return draft->some ? SET_ALL : SET_NONE;
    uint32_t shape = end << ORDER_BITS | (uint32_t)draft->order, hash = hash_leaf(shape, draft);
    struct unique *cell;
    for (size_t at = hash; (cell = &diagrams->unique[at & (diagrams->table_size - 1)])->set; at++) {
        const struct node *node = &diagrams->nodes.items[cell->set];
        if (cell->hash == hash && node->is_leaf && node->shape == shape &&
            draft_equals(draft, leaf_table(diagrams, node)))
            return cell->set;
    }
    set_id leaf =
        add_node(diagrams, cell, hash,
                 (struct node){end - (uint32_t)bits, shape, true, .word_count = draft->count,
                               .some = draft->some, .full = draft->full});
    diagrams->nodes.items[leaf].first_word = store_words(diagrams, leaf, draft);
    return leaf;
}

static bool is_within_digit(const struct diagrams *diagrams, set_id set, uint32_t end)
{
    const struct node *node = &diagrams->nodes.items[set];
    return set <= SET_NONE || (node->is_leaf && leaf_end(node) == end);
}

static set_id join_leaves(struct diagrams *diagrams, uint32_t level, uint32_t end, set_id low,
                          set_id high)
{
    struct truth halves[2];
    int orders[2], bits = (int)(end - level);
    for (int side = 0; side < 2; side++) {
        const struct node *node = &diagrams->nodes.items[side ? high : low];
        orders[side] = node->is_leaf ? leaf_order(node) : MAX(bits - 1 - WORD_BITS, 0);
        uint64_t mask = node->some & all_words(orders[side]);
        halves[side] = node->is_leaf ? leaf_table(diagrams, node)
                                     : (struct truth){mask, mask, diagrams->words.items};
    }
    struct draft draft;
    draft_join(&draft, halves, orders, bits);
    return diagram_leaf(diagrams, end, &draft);
}

set_id diagram_node(struct diagrams *diagrams, uint32_t level, set_id low, set_id high)
{
    if (low == high)
        return low;
    uint32_t end = level < diagrams->digit_ends.count ? diagrams->digit_ends.items[level] : 0;
    if (end && is_within_digit(diagrams, low, end) && is_within_digit(diagrams, high, end))
        return join_leaves(diagrams, level, end, low, high);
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
    return add_node(diagrams, cell, hash,
                    (struct node){level, one_shape ? y->shape : 0, false, .low = low, .high = high,
                                  .some = x->some | y->some, .full = x->full & y->full});
}

set_id diagram_number(struct diagrams *diagrams, uint32_t level, int bits, uint32_t number,
                      set_id rest)
{
    uint32_t end = level + (uint32_t)bits;
    int done = 0;
    /* A whole word or more of a digit is made at once. */
    if (rest == SET_ALL && bits >= WORD_BITS && end <= diagrams->digit_ends.count &&
        diagrams->digit_ends.items[end - WORD_BITS] == end) {
        while (done < bits && diagrams->digit_ends.items[end - 1 - (uint32_t)done] == end)
            done++;
        uint32_t row = number & ((1U << done) - 1);
        struct draft draft;
        draft_begin(&draft, done - WORD_BITS);
        draft_add(&draft, (uint64_t)1 << row / 64, (uint64_t)1 << row % 64);
        rest = diagram_leaf(diagrams, end, &draft);
    }
    for (; done < bits; done++)
        rest = number >> done & 1
                   ? diagram_node(diagrams, end - 1 - (uint32_t)done, SET_NONE, rest)
                   : diagram_node(diagrams, end - 1 - (uint32_t)done, rest, SET_NONE);
    return rest;
}

/* What is left of a leaf once the bits of its first `known` levels are those of `number`. */
static set_id slice_leaf(struct diagrams *diagrams, const struct node *leaf, uint32_t number,
                         int known)
{
    int left = (int)(leaf_end(leaf) - leaf->level) - known;
    struct draft draft;
    draft_slice(&draft, leaf_table(diagrams, leaf), number << left, left);
    return diagram_leaf(diagrams, leaf_end(leaf), &draft);
}

set_id diagram_half(struct diagrams *diagrams, set_id leaf, bool bit)
{
    return slice_leaf(diagrams, &diagrams->nodes.items[leaf], bit, 1);
}

/* The number on the levels from `first` up to `end`, which are between 1 and 16. The first level is
 * its highest bit, so the bits are reversed. */
static uint32_t read_number(const uint64_t *bits, uint32_t first, uint32_t end)
{
    uint64_t word = bits[first / 64] >> first % 64 | bits[(end - 1) / 64] << 1 << (63 - first % 64);
    uint32_t number = __builtin_bswap16((uint16_t)word);
    number = (number & 0x0f0f) << 4 | (number >> 4 & 0x0f0f);
    number = (number & 0x3333) << 2 | (number >> 2 & 0x3333);
    number = (number & 0x5555) << 1 | (number >> 1 & 0x5555);
    return number >> (16 - (end - first));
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
    /* The rows that are left are some words of the masks, or some bits of one word. */
    struct truth table = leaf_table(diagrams, node);
    uint64_t some = table.some, full = table.full, wanted;
    if (left >= WORD_BITS) {
        wanted = all_words(left - WORD_BITS) << first / 64;
    } else {
        some = full = truth_read(&table, (uint64_t)1 << first / 64);
        wanted = all_words(left) << first % 64;
    }
    return !(some & wanted) ? SET_NONE : (full & wanted) == wanted ? SET_ALL : set;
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
    struct truth table = leaf_table(diagrams, node);
    *end = leaf_end(node);
    *set = SET_ALL;
    return (uint32_t)(64 * __builtin_ctzll(node->some) +
                      __builtin_ctzll(truth_read(&table, lowest_bit(node->some))));
}
