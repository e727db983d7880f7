/* Operations on diagrams. Two leaves of one shape take a few word operations for each word that is
 * mixed in them. A result that equals an operand, or is empty, makes no node on the way. */
#ifndef CLONE_ALGEBRA_H
#define CLONE_ALGEBRA_H

#include "clone/diagram.h"

set_id diagram_intersect(struct diagrams *diagrams, set_id a, set_id b);
set_id diagram_unite(struct diagrams *diagrams, set_id a, set_id b);
set_id diagram_subtract(struct diagrams *diagrams, set_id a, set_id b);
/* If-then-else: `high` within `condition`, and `low` outside it. */
set_id diagram_select(struct diagrams *diagrams, set_id condition, set_id high, set_id low);
/* The union of many sets, without most of the unions on the way. It overwrites `sets`. */
set_id diagram_unite_all(struct diagrams *diagrams, set_id *sets, size_t count);
/* Whether the two have a scenario in common, and whether `outer` holds all of `inner`. */
bool diagram_meets(struct diagrams *diagrams, set_id a, set_id b);
bool diagram_within(struct diagrams *diagrams, set_id inner, set_id outer);

/* What the masks alone can tell. False means only that they cannot. */
HOT bool masks_are_apart(const struct node *a, const struct node *b)
{
    return a->shape == b->shape && a->shape && !(a->some & b->some);
}

HOT bool masks_are_within(const struct node *inner, const struct node *outer)
{
    return inner->shape == outer->shape && inner->shape && !(inner->some & ~outer->full);
}

#endif
