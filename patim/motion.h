/* An LP's trajectory, which is kept behind the model's state, and the geometry of boxes. */
#ifndef PATIM_MOTION_H
#define PATIM_MOTION_H

#include "kernel/lp/virtual.h"

struct motion {
    double position[3], velocity[3]; /* at `since` */
    ramify_time since;
    ramify_box update, subscribe; /* relative to the position */
    uint64_t placed;
};

/* What a publication's payload starts with. */
struct publication {
    ramify_box region;
    uint64_t to; /* an LP, or EVERYONE */
};

#define EVERYONE UINT64_MAX

_Static_assert(sizeof(struct publication) == PUBLICATION_BYTES, "the kernel hides this much");

static inline const struct motion *motion_of(const struct model *model,
                                             const struct virtual_lp *self)
{
    return (const void *)(self->state + model->types[self->type].state_bytes -
                          sizeof(struct motion));
}

/* A region that is relative to the LP, as it lies at this time. */
ramify_box motion_region(const struct model *model, const struct motion *motion,
                         const ramify_box *relative, ramify_time time);
bool motion_hears(const struct model *model, const struct virtual_lp *self,
                  const struct event *event);

/* Unused dimensions are 0 in every box that the kernel keeps, so these need not know how many. */
static inline bool box_overlaps(const ramify_box *a, const ramify_box *b, double slack)
{
    for (int axis = 0; axis < 3; axis++)
        if (!(a->low[axis] - slack <= b->high[axis] && b->low[axis] - slack <= a->high[axis]))
            return false;
    return true;
}

static inline void box_include(ramify_box *box, const ramify_box *more)
{
    for (int axis = 0; axis < 3; axis++) {
        box->low[axis] = MIN(box->low[axis], more->low[axis]);
        box->high[axis] = MAX(box->high[axis], more->high[axis]);
    }
}

static inline void box_widen(ramify_box *box, int dimensions, double margin)
{
    for (int axis = 0; axis < dimensions; axis++) {
        box->low[axis] -= margin;
        box->high[axis] += margin;
    }
}

/* The distance between the nearest points. */
double box_gap(const ramify_box *a, const ramify_box *b);

/* Relative margins for rounding: in positions and in the check of a speed, and a wider one in every
 * bound that has to cover those. */
#define ROUNDING_MARGIN 1e-9
#define REACH_MARGIN 1e-6

/* How far anything can get in so many ticks. */
static inline double motion_reach(const struct model *model, ramify_time ticks)
{
    return model->top_speed * (1 + REACH_MARGIN) * model_units(model, ticks);
}

/* The fewest ticks in which anything can cover this distance. */
static inline ramify_time motion_ticks(const struct model *model, double distance)
{
    double ticks = distance / motion_reach(model, 1);
    return distance <= 0 ? 0 : ticks < 0x1p62 ? (ramify_time)ticks : TIME_NEVER;
}

#endif
