/* The algebra of sets of scenarios, with the cases that need no representation worked out here. */
#ifndef KERNEL_MODEL_SETS_H
#define KERNEL_MODEL_SETS_H

#include "kernel/model/model.h"

static inline set_id set_intersect(const struct model *model, set_id a, set_id b)
{
    if (a == b || b == SET_ALL || a == SET_NONE)
        return a;
    return a == SET_ALL || b == SET_NONE ? b : model->sets.intersect(model->sets.owner, a, b);
}

static inline set_id set_unite(const struct model *model, set_id a, set_id b)
{
    if (a == b || b == SET_NONE || a == SET_ALL)
        return a;
    return a == SET_NONE || b == SET_ALL ? b : model->sets.unite(model->sets.owner, a, b);
}

static inline set_id set_subtract(const struct model *model, set_id a, set_id b)
{
    if (a == b || b == SET_ALL || a == SET_NONE)
        return SET_NONE;
    return b == SET_NONE ? a : model->sets.subtract(model->sets.owner, a, b);
}

static inline bool set_within(const struct model *model, set_id a, set_id b)
{
    return set_subtract(model, a, b) == SET_NONE;
}

#endif
