/* Sets as reduced, ordered binary decision diagrams. Each is stored once, so equal sets have equal
 * handles, and a node's handle is greater than its children's. Levels are in the order in which
 * this rank met them, which keeps a decision above those that depend on it. */
#ifndef CLONE_DIAGRAM_H
#define CLONE_DIAGRAM_H

#include "kernel/event/event.h"

struct node {
    uint32_t level;
    set_id low, high;
    set_id first_parent; /* the first node whose later child this is, or 0 */
};

struct diagrams {
    struct {
        struct node *items;
        size_t count, capacity;
    } nodes;
    /* An open hash table of the nodes that are nobody's `first_parent`; 0 is empty. */
    set_id *unique;
    size_t table_size, table_count, memo_count;
    struct memo {
        set_id condition, high, low, result;
    } * memos;
};

void diagrams_init(struct diagrams *diagrams);
void diagrams_release(struct diagrams *diagrams);
size_t diagrams_bytes(const struct diagrams *diagrams);

/* The children must have only later levels. */
set_id diagram_node(struct diagrams *diagrams, uint32_t level, set_id low, set_id high);
/* If-then-else: `high` within `condition`, and `low` outside it. */
set_id diagram_select(struct diagrams *diagrams, set_id condition, set_id high, set_id low);

/* These two make no node where one set lies within the other, or they are apart, and one of them is
 * a single path: the usual case, in which an event meets the members of a family one by one. */
set_id diagram_intersect(struct diagrams *diagrams, set_id a, set_id b);
set_id diagram_subtract(struct diagrams *diagrams, set_id a, set_id b);
/* The union of many sets, without the nodes of the unions on the way. It overwrites `sets`. */
set_id diagram_unite_all(struct diagrams *diagrams, set_id *sets, size_t count);
/* Whether `outer` holds all of `inner`. It is quick while `inner` fixes one level after another. */
bool diagram_within(struct diagrams *diagrams, set_id inner, set_id outer);
/* Follows `bits`, which holds a bit per level, through the levels before `end`. */
set_id diagram_given(const struct diagrams *diagrams, set_id set, const uint64_t *bits,
                     uint32_t end);

/* The first level on which the set depends; UINT32_MAX for all and none. */
static inline uint32_t diagram_level(const struct diagrams *diagrams, set_id set)
{
    return diagrams->nodes.items[set].level;
}

/* Moves one step along the path to the first assignment in a set. Returns the bit that it chose. */
static inline bool diagram_descend(const struct diagrams *diagrams, set_id *set)
{
    const struct node *node = &diagrams->nodes.items[*set];
    *set = node->low == SET_NONE ? node->high : node->low;
    return node->low == SET_NONE;
}

#endif
