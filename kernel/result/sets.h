/* The algebra of sets of scenarios. Without cloning there are only all and none. */
#ifndef KERNEL_RESULT_SETS_H
#define KERNEL_RESULT_SETS_H

#include "kernel/run/kernel.h"

static inline set_id set_intersect(struct rank *rank, set_id a, set_id b)
{
    if (a == b || b == SET_ALL || a == SET_NONE)
        return a;
    return a == SET_ALL || b == SET_NONE ? b : rank->cloning->intersect(rank, a, b);
}

static inline set_id set_unite(struct rank *rank, set_id a, set_id b)
{
    if (a == b || b == SET_NONE || a == SET_ALL)
        return a;
    return a == SET_NONE || b == SET_ALL ? b : rank->cloning->unite(rank, a, b);
}

static inline set_id set_subtract(struct rank *rank, set_id a, set_id b)
{
    if (a == b || b == SET_ALL || a == SET_NONE)
        return SET_NONE;
    return b == SET_NONE ? a : rank->cloning->subtract(rank, a, b);
}

static inline bool set_within(struct rank *rank, set_id a, set_id b)
{
    return set_subtract(rank, a, b) == SET_NONE;
}

#endif
