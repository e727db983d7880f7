/* Buoys that drift and hail each other: the spatial part of the released header beside this file.
 * Never change what it computes: expected.json holds what the released library made of it. */
#include "ramify.h"

enum { TURN, HAIL, ANSWER };
enum { BUOYS = 8 };

static const ramify_table tables[] = {{"answers", "sender,x,y"}, {0}};

static void launch(ramify_lp *lp, void *heard)
{
    (void)heard;
    static const ramify_box reach = {{-3, -3}, {3, 3}}, hull = {{-0.5, -0.5}, {0.5, 0.5}};
    ramify_id self = ramify_self(lp);
    ramify_place(lp, (double[]){self < BUOYS / 2 ? 2.0 * self : 100 + 2.0 * self, 0}, &reach,
                 &hull);
    ramify_send(lp, self, 1 + 0.125 * self, TURN, 0);
}

static void turn(ramify_lp *lp)
{
    double velocity[2];
    for (int axis = 0; axis < 2; axis++)
        velocity[axis] = ramify_uniform(ramify_random(lp)) - 0.5;
    ramify_set_velocity(lp, velocity);
    *(ramify_id *)ramify_publish(lp, NULL, 0.25, HAIL, sizeof(ramify_id)) = ramify_self(lp);
    ramify_send(lp, ramify_self(lp), 2 + ramify_exponential(ramify_random(lp), 1), TURN, 0);
}

static void drift(ramify_lp *lp, void *heard, const ramify_event *event)
{
    double position[2];
    ramify_position(lp, position);
    if (event->type == TURN)
        turn(lp);
    else if (event->type == ANSWER)
        ramify_record(lp, 0, "%u,%.9f,%.9f", event->sender, position[0], position[1]);
    else if (event->sender != ramify_self(lp) && ++*(uint64_t *)heard % 2)
        ramify_publish_to(lp, *(const ramify_id *)event->payload, NULL, 0.25, ANSWER, 0);
}

static void count_hails(ramify_lp *lp, const void *heard)
{
    ramify_metric(lp, "hails", (double)*(const uint64_t *)heard);
    ramify_log(lp, "heard %d", (int)*(const uint64_t *)heard);
}

static void set_up(ramify_setup *setup)
{
    ramify_set_space(setup, 2, 1);
    ramify_set_lookahead(setup, 0.25);
    ramify_set_lps(setup, BUOYS);
    ramify_set_end(setup, 12);
}

int main(int argc, char **argv)
{
    static const ramify_type types[] = {{"buoy", sizeof(uint64_t), launch, drift, count_hails, 0},
                                        {0}};
    ramify_model model = {"buoys", "Buoys hail each other.", NULL, types, tables, .setup = set_up};
    model.ticks_per_unit = 1 << 20;
    return ramify_main(&model, argc, argv);
}
