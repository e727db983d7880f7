/* Two groups of two ranks meet head-on at the top speed, and call four times a lookahead. They
 * touch at 9, which is their horizon, and the first call is heard only half a lookahead later. The
 * first group is slow, so the second has every chance to run past that call. */
#include "tests/differential/contact.h"

#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { TICK, CALL };
enum { GROUP = 2, RANGE = 10, TOP_SPEED = 5, DISTANCE = 100, SLOW_NANOSECONDS = 200000 };

static void declare_space(ramify_setup *setup)
{
    ramify_set_space(setup, 1, TOP_SPEED);
}

static void set_out(ramify_lp *lp, void *state)
{
    (void)state;
    bool first = ramify_self(lp) < GROUP;
    double range = first ? RANGE : 0; /* any more would bring the horizon forward */
    ramify_place(lp, &(double){first ? 0 : DISTANCE}, &(ramify_box){{-range}, {range}},
                 &(ramify_box){{0}, {0}});
    ramify_set_velocity(lp, &(double){first ? TOP_SPEED : -TOP_SPEED});
    ramify_send(lp, ramify_self(lp), 0.25, TICK, 0);
}

static void call_out(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (event->type == TICK) {
        ramify_send(lp, ramify_self(lp), 0.25, TICK, 0);
        ramify_publish(lp, NULL, 1, CALL, 0);
        network_spend(ramify_self(lp) < GROUP ? SLOW_NANOSECONDS : 0);
    }
}

START_TEST(the_first_call_after_a_horizon_is_heard)
{
    const ramify_model *model = toy_model((struct toy){.lps = 2 * GROUP,
                                                       .lookahead = 1,
                                                       .end = 12,
                                                       .setup = declare_space,
                                                       .init = set_out,
                                                       .event = call_out});
    const struct run *run =
        expect_run(0, model, calm(_i, 2 * GROUP), "--patim --patim-split=0.2 --patim-join=0.1");
    expect_same_result(run, expect_run(0, model, alone(), " "));
    expect_positive(run, "patim.joins");
}
END_TEST

void contact_add_tests(TCase *tests)
{
    add_in_modes(tests, the_first_call_after_a_horizon_is_heard, SYNC_CMB, SYNC_HYBRID);
}
