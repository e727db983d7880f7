/* Sets as reduced, ordered binary decision diagrams, with truth tables for leaves.
 *
 * Levels are in the order in which this rank met them, which keeps a decision above those that
 * depend on it. A variable has consecutive levels.
 *
 * Invariant: each set is stored once, so equal sets have equal handles. Why: a set that depends on
 * one variable alone is a leaf if its table, from the first level that matters, has no more than
 * MOST_ENTRIES. Any other set is an inner node on its first level, with two different children. A
 * table has no fewer entries than either half, so no set with an inner child could be a leaf. */
#ifndef CLONE_DIAGRAM_H
#define CLONE_DIAGRAM_H

#include "clone/truth.h"
#include "kernel/model/sets.h"

struct node {
    uint32_t level; /* the first on which the set depends */
    /* A leaf's shape is the end of its variable, and the order of its table. An inner node has the
     * shape of the leaves below it if they all have one, and otherwise 0. */
    uint32_t shape : 30, is_leaf : 1, has_one_variable : 1;
    union {
        struct {
            set_id low, high;
        };
        struct {
            uint32_t first_entry, entry_count; /* of a leaf */
        };
    };
    /* That of a leaf's table, or one that holds for all the tables below. It can often tell that
     * two sets of one shape are apart, or that one is within the other. */
    struct outline outline;
};

enum { ORDER_BITS = 5 }; /* the low bits of a shape */

enum { SHORT_TABLE = 3, RECENT_LEAVES = 1 << 14 }; /* entries; cells, which take 128 KiB */

struct diagrams {
    struct {
        struct node *items; /* by handle */
        size_t count, capacity;
    } nodes;
    /* The leaves' tables. Before each stands END_OF_TABLE with the `entry_count` for an index and
     * the handle for a word, and after the last stands one more that `count` leaves out. */
    struct {
        truth_entry *items;
        size_t count, capacity;
    } entries;
    struct {
        uint32_t *items; /* by level: the first level after its variable */
        size_t count, capacity;
    } ends;
    size_t used;       /* nodes, apart from all and none */
    set_id first_free; /* unused nodes are chained through `low`; 0 ends the chain */
    /* An open hash table of the nodes in use. */
    struct unique {
        uint32_t hash;
        set_id set; /* 0 if the cell is empty */
    } * unique;
    /* The cells of some leaves with short tables, by hash. The same few are wanted again and again,
     * and in `unique` each would take a cache line of its own. */
    struct unique *recent;
    size_t table_size, memo_count;
    /* A cache of operations. */
    struct memo {
        uint32_t operation;
        set_id a, b, result;
    } * memos;
};

struct sides {
    set_id low, high;
};

void diagrams_init(struct diagrams *diagrams);
void diagrams_release(struct diagrams *diagrams);
size_t diagrams_bytes(const struct diagrams *diagrams);
/* Adds the levels of a variable after all others, and returns the first. */
uint32_t diagrams_add_variable(struct diagrams *diagrams, int bits);
/* Marks every node below a marked one, and returns how many are marked then. */
size_t diagrams_mark_below(const struct diagrams *diagrams, struct set_marks *marks);
/* Frees the sets that are not marked, after diagrams_mark_below(). The others keep their handles.
 */
void diagrams_sweep(struct diagrams *diagrams, const struct set_marks *marks);

/* The children must have only later levels. */
set_id diagram_node(struct diagrams *diagrams, uint32_t level, set_id low, set_id high);
/* The set of a table over the last levels of the variable that ends before `end`. */
set_id diagram_leaf(struct diagrams *diagrams, uint32_t end, struct draft *draft);
/* Starts the cache miss that diagram_leaf() is likely to have with this table. */
void diagram_expect_leaf(const struct diagrams *diagrams, uint32_t end, const struct draft *draft);
/* The set in which the `bits` levels from `level` hold this number, high bit first, and which goes
 * on as `rest` in the levels after them. */
set_id diagram_number(struct diagrams *diagrams, uint32_t level, int bits, uint32_t number,
                      set_id rest);
/* What is left of a leaf once the bit of its first level is known. */
set_id diagram_half(struct diagrams *diagrams, set_id leaf, bool bit);
/* Follows `bits`, which holds a bit per level, through the levels before `end`. */
set_id diagram_given(struct diagrams *diagrams, set_id set, const uint64_t *bits, uint32_t end);
/* The same, but it makes no node: a leaf that the bits leave undecided is returned whole. */
set_id diagram_settle(const struct diagrams *diagrams, set_id set, const uint64_t *bits,
                      uint32_t end);
/* Moves one node along the path to the first assignment in a set. Returns the bits that it chose,
 * as a number whose lowest bit is that of the level before `*end`. It allocates nothing. */
uint32_t diagram_descend(const struct diagrams *diagrams, set_id *set, uint32_t *end);

/* Puts a node back into the hash table. */
static inline void diagrams_file_cell(struct diagrams *diagrams, struct unique cell)
{
    size_t at = cell.hash, mask = diagrams->table_size - 1;
    while (diagrams->unique[at & mask].set)
        at++;
    diagrams->unique[at & mask] = cell;
}

/* The first level on which the set depends; UINT32_MAX for all and none. */
static inline uint32_t diagram_level(const struct diagrams *diagrams, set_id set)
{
    return diagrams->nodes.items[set].level;
}

/* What is left of a set for each bit of a level, which must not be after the set's first. */
HOT struct sides diagram_sides(struct diagrams *diagrams, set_id set, uint32_t level)
{
    const struct node *node = &diagrams->nodes.items[set];
    if (node->level != level)
        return (struct sides){set, set};
    if (!node->is_leaf)
        return (struct sides){node->low, node->high};
    set_id low = diagram_half(diagrams, set, false);
    return (struct sides){low, diagram_half(diagrams, set, true)};
}

HOT uint32_t leaf_end(const struct node *leaf)
{
    return leaf->shape >> ORDER_BITS;
}

/* It lasts until the next set is made. */
HOT struct truth leaf_table(const struct diagrams *diagrams, const struct node *leaf)
{
    return (struct truth){diagrams->entries.items + leaf->first_entry, leaf->entry_count,
                          leaf->shape & ((1 << ORDER_BITS) - 1)};
}

#endif
