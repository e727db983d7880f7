/* Operations on diagrams. Two leaves of one shape take one pass over their entries. */
#ifndef CLONE_ALGEBRA_H
#define CLONE_ALGEBRA_H

#include "clone/diagram.h"

set_id diagram_intersect(struct diagrams *diagrams, set_id a, set_id b);
set_id diagram_unite(struct diagrams *diagrams, set_id a, set_id b);
set_id diagram_subtract(struct diagrams *diagrams, set_id a, set_id b);
/* What of `a` is outside `b`, as the low side, and what is inside it. */
struct sides diagram_split(struct diagrams *diagrams, set_id a, set_id b);
/* If-then-else: `high` within `condition`, and `low` outside it. */
set_id diagram_select(struct diagrams *diagrams, set_id condition, set_id high, set_id low);
/* The union of many sets, without most of the unions on the way. It overwrites `sets`. */
set_id diagram_unite_all(struct diagrams *diagrams, set_id *sets, size_t count);
/* Whether the two have a scenario in common, and whether `outer` holds all of `inner`. */
bool diagram_meets(struct diagrams *diagrams, set_id a, set_id b);
bool diagram_within(struct diagrams *diagrams, set_id inner, set_id outer);

/* What the outlines alone can tell. False means only that they cannot. */
HOT bool outlines_are_apart(const struct node *a, const struct node *b)
{
    return a->shape == b->shape && a->shape && !(a->outline.some & b->outline.some);
}

HOT bool outlines_are_within(const struct node *inner, const struct node *outer)
{
    return inner->shape == outer->shape && inner->shape &&
           !(inner->outline.some & ~outer->outline.full);
}

#endif
