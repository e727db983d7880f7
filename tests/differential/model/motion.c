/* How a random model moves. Groups start in a row, far apart. In each phase a group stays, flees,
 * visits a neighbour or makes for the middle, and it turns round at top speed. Places and sizes are
 * whole numbers at first, so that boxes often just touch. */
#include <math.h>

#include "tests/differential/model/behaviour.h"

struct body {
    double offset[3]; /* from the middle of its group */
    ramify_box update, subscribe;
};

static struct body body_of(const struct actor *actor)
{
    ramify_stream random = ramify_seed_stream(actor->blueprint->recipe.seed, 5000 + actor->id);
    int64_t reach = (int64_t)actor->blueprint->space.reach;
    struct body body = {0};
    for (int axis = 0; axis < actor->blueprint->space.dimensions; axis++) {
        body.offset[axis] = (double)between(&random, -reach, reach);
        body.update.low[axis] = (double)between(&random, -reach, 0);
        body.update.high[axis] = (double)between(&random, 0, reach);
        body.subscribe.low[axis] = (double)between(&random, -reach, 1);
        body.subscribe.high[axis] = (double)between(&random, 1, reach);
    }
    return body;
}

/* Where along the row the group wants to be, in gaps. */
static double goal_of(const struct actor *actor)
{
    const struct blueprint *blueprint = actor->blueprint;
    uint64_t phase = (uint64_t)(actor->now / blueprint->space.phase);
    uint64_t omen = mix(mix(blueprint->recipe.seed, phase), 0);
    double home = actor->role->group;
    double middle = (double)(blueprint->groups - 1) / 2;
    double goals[] = {home, home + 1, home - 1, middle, middle + (3 * (home - middle))};
    return omen % 2 ? goals[mix(omen, (uint64_t)actor->role->group) % 5] : middle;
}

static void locate(const struct actor *actor, const struct body *body, double along, double *point)
{
    const struct space *space = &actor->blueprint->space;
    int row = (int)(actor->blueprint->recipe.seed % (uint64_t)space->dimensions);
    for (int axis = 0; axis < space->dimensions; axis++) {
        point[axis] = body->offset[axis] + (axis == row ? along * space->gap : 0);
    }
}

void motion_place(struct actor *actor)
{
    struct body body = body_of(actor);
    double position[3] = {0};
    locate(actor, &body, actor->role->group, position);
    actor->api->place(actor->lp, position, &body.update, &body.subscribe);
    motion_steer(actor);
}

void motion_observe(struct actor *actor)
{
    double position[3] = {0};
    actor->api->position(actor->lp, position);
    for (int axis = 0; axis < actor->blueprint->space.dimensions; axis++) {
        position[axis] += 0.0; /* -0 is 0 */
        actor->hash = mix_bytes(actor->hash, &position[axis], sizeof *position);
    }
}

void motion_steer(struct actor *actor)
{
    const struct blueprint *blueprint = actor->blueprint;
    const struct space *space = &blueprint->space;
    motion_observe(actor);
    if (ramify_chance(&actor->dice, 0.3)) {
        return;
    }
    struct body body = body_of(actor);
    double position[3] = {0};
    double way[3] = {0};
    actor->api->position(actor->lp, position);
    locate(actor, &body, goal_of(actor), way);
    bool wanders = ramify_chance(&actor->dice, space->wandering);
    double squares = 0;
    for (int axis = 0; axis < space->dimensions; axis++) {
        way[axis] = wanders ? space->gap * (ramify_uniform(&actor->dice) - 0.5)
                            : way[axis] - position[axis];
        squares += way[axis] * way[axis];
    }
    double hop = blueprint_units(blueprint, 2 * blueprint->spread * blueprint->grain);
    double duration = fmax(hop, sqrt(squares) / space->top_speed);
    for (int axis = 0; axis < space->dimensions; axis++) {
        way[axis] /= duration;
    }
    actor->api->set_velocity(actor->lp, way);
}

void *motion_publish(struct actor *actor, ramify_time delay, int type, size_t size)
{
    const struct blueprint *blueprint = actor->blueprint;
    ramify_box box = body_of(actor).update;
    double position[3] = {0};
    actor->api->position(actor->lp, position);
    for (int axis = 0; axis < blueprint->space.dimensions; axis++) {
        box.low[axis] = position[axis] + (box.low[axis] * (double)between(&actor->dice, 0, 2) / 2);
        box.high[axis] = position[axis] + (box.high[axis] / 2);
    }
    const ramify_box *region = ramify_chance(&actor->dice, 0.3) ? &box : NULL;
    double units = blueprint_units(blueprint, delay);
    if (ramify_chance(&actor->dice, 0.75)) {
        return actor->api->publish(actor->lp, region, units, type, size);
    }
    uint64_t distance = ramify_below(&actor->dice, ramify_chance(&actor->dice, 0.5) ? 3 : MOST_LPS);
    ramify_id to = (ramify_id)((actor->id + distance) % blueprint->lps);
    return actor->api->publish_to(actor->lp, to, region, units, type, size);
}
