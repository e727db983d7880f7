/* The spatial API. It behaves the same with and without --patim. */
#include "patim/motion.h"

#include <math.h>
#include <string.h>

#include "kernel/lp/handler.h"

static void position_at(const struct model *model, const struct motion *motion, ramify_time time,
                        double *position)
{
    double elapsed = model_units(model, time - MAX(motion->since, 0));
    for (int axis = 0; axis < model->dimensions; axis++)
        position[axis] = motion->position[axis] + motion->velocity[axis] * elapsed;
}

ramify_box motion_region(const struct model *model, const struct motion *motion,
                         const ramify_box *relative, ramify_time time)
{
    double position[3] = {0};
    position_at(model, motion, time, position);
    ramify_box box;
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = position[axis] + relative->low[axis];
        box.high[axis] = position[axis] + relative->high[axis];
    }
    return box;
}

double box_gap(const ramify_box *a, const ramify_box *b)
{
    double squares = 0;
    for (int axis = 0; axis < 3; axis++) {
        double gap = MAX(a->low[axis] - b->high[axis], b->low[axis] - a->high[axis]);
        squares += gap > 0 ? gap * gap : 0;
    }
    return sqrt(squares);
}

/* A straggler that could be heard has rolled the LP back by now. One that is still behind the LP's
 * clock came from beyond a horizon, and is out of range. */
bool motion_hears(const struct model *model, const struct virtual_lp *self,
                  const struct event *event)
{
    const struct motion *motion = motion_of(model, self);
    const struct publication *publication = event_payload(event);
    if (!motion->placed || event->time < self->clock ||
        (publication->to != EVERYONE && publication->to != event->to))
        return false;
    ramify_box region = motion_region(model, motion, &motion->subscribe, event->time);
    return box_overlaps(&region, &publication->region, 0);
}

static struct motion *own_motion(ramify_lp *lp, bool placed)
{
    if (!lp->model->dimensions)
        ramify_fail(lp, "the model has no space; call ramify_set_space() during set-up");
    struct motion *motion = (struct motion *)motion_of(lp->model, lp->self);
    if (placed && !motion->placed)
        ramify_fail(lp, "the LP has no position; call ramify_place() in its init handler");
    return motion;
}

static ramify_box checked_box(ramify_lp *lp, const ramify_box *box, const char *what)
{
    ramify_box copy = {{0}, {0}};
    for (int axis = 0; box && axis < lp->model->dimensions; axis++) {
        if (!(box->low[axis] <= box->high[axis]) || isinf(box->high[axis] - box->low[axis]))
            ramify_fail(lp, "%s runs from %g to %g on axis %d; it must be finite, with low first",
                        what, box->low[axis], box->high[axis], axis);
        copy.low[axis] = box->low[axis];
        copy.high[axis] = box->high[axis];
    }
    return copy;
}

void ramify_place(ramify_lp *lp, const double *position, const ramify_box *update,
                  const ramify_box *subscribe)
{
    struct motion *motion = own_motion(lp, false);
    if (lp->role != ROLE_INIT || motion->placed)
        ramify_fail(lp, "an LP cannot jump, so it is placed once, in init; move it with "
                        "ramify_set_velocity()");
    *motion = (struct motion){.update = checked_box(lp, update, "the update region"),
                              .subscribe = checked_box(lp, subscribe, "the subscribe region"),
                              .placed = true};
    for (int axis = 0; axis < lp->model->dimensions; axis++) {
        if (!isfinite(position[axis]))
            ramify_fail(lp, "its position on axis %d is %g; it must be finite", axis,
                        position[axis]);
        motion->position[axis] = position[axis];
    }
}

void ramify_set_velocity(ramify_lp *lp, const double *velocity)
{
    const struct model *model = lp->model;
    struct motion *motion = own_motion(lp, true);
    double squares = 0;
    for (int axis = 0; axis < model->dimensions; axis++)
        squares += velocity[axis] * velocity[axis];
    if (!(sqrt(squares) <= model->top_speed * (1 + ROUNDING_MARGIN)))
        ramify_fail(lp,
                    "its speed would be %g, over the top speed of %g; slow it down, or declare "
                    "more with ramify_set_space()",
                    sqrt(squares), model->top_speed);
    position_at(model, motion, lp->event.time, motion->position);
    motion->since = lp->event.time;
    memcpy(motion->velocity, velocity, (size_t)model->dimensions * sizeof *velocity);
}

void ramify_position(ramify_lp *lp, double *position)
{
    position_at(lp->model, own_motion(lp, true), lp->event.time, position);
}

static void *publish(ramify_lp *lp, uint64_t to, const ramify_box *region, double delay, int type,
                     size_t size)
{
    const struct model *model = lp->model;
    const struct motion *motion = own_motion(lp, true);
    ramify_box update = motion_region(model, motion, &motion->update, lp->event.time);
    struct publication header = {region ? checked_box(lp, region, "a publication") : update, to};
    for (int axis = 0; axis < model->dimensions; axis++)
        if (header.region.low[axis] < update.low[axis] ||
            header.region.high[axis] > update.high[axis])
            ramify_fail(lp,
                        "it published from %.17g to %.17g on axis %d, outside its update region "
                        "of %.17g to %.17g; publish nearer, or give it a larger region",
                        header.region.low[axis], header.region.high[axis], axis, update.low[axis],
                        update.high[axis]);
    return handler_publish(lp, &header, delay, type, size);
}

void *ramify_publish(ramify_lp *lp, const ramify_box *region, double delay, int type, size_t size)
{
    return publish(lp, EVERYONE, region, delay, type, size);
}

void *ramify_publish_to(ramify_lp *lp, ramify_id to, const ramify_box *region, double delay,
                        int type, size_t size)
{
    if (to >= lp->head.lps)
        ramify_fail(lp, "an event of type %s is published to LP %u, but the LPs are 0 to %u",
                    model_event_name(lp->model, type).text, to, lp->head.lps - 1);
    return publish(lp, to, region, delay, type, size);
}
