/* Groups that keep their own time. Each LP publishes once a unit, and the lookahead is a unit. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { TICK, CALL };
enum { GROUP = 8, RANGE = 10, TOP_SPEED = 5, DISTANCE = 1000 };

/* Two groups that close in at the top speed first hear each other at this time. */
enum { CONTACT = 100 };

static void declare_space(ramify_setup *setup)
{
    ramify_set_space(setup, 1, TOP_SPEED);
}

static ramify_id group_of(ramify_id id)
{
    return id / GROUP;
}

static void stand_far_apart(ramify_lp *lp, void *state)
{
    (void)state;
    double position = (double)group_of(ramify_self(lp)) * DISTANCE;
    ramify_place(lp, &position, &(ramify_box){{-RANGE}, {RANGE}}, &(ramify_box){{0}, {0}});
    ramify_send(lp, ramify_self(lp), 1, TICK, 0);
}

static void face_each_other(ramify_lp *lp, void *state)
{
    stand_far_apart(lp, state);
    ramify_set_velocity(lp, &(double){group_of(ramify_self(lp)) ? -TOP_SPEED : TOP_SPEED});
}

/* --knob is the virtual nanoseconds that a tick costs the first group. */
static void call_out(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    ramify_id group = group_of(ramify_self(lp));
    if (event->type == TICK) {
        ramify_send(lp, ramify_self(lp), 1, TICK, 0);
        ramify_publish(lp, NULL, 1, CALL, 0);
        network_spend(group ? 0 : (uint64_t)ramify_number(lp, TOY_KNOB));
    } else if (ramify_self(lp) == 0 && event->sender == GROUP) {
        ramify_log(lp, "heard");
    }
}

/* The widest gap between two groups' GVTs in the timeline. They must be one by the contact. */
static double drift_before_contact(const struct run *run)
{
    double widest = 0;
    for (size_t i = 0; i < json_array_size(run_value(run, "patim.timeline")); i++) {
        const char *groups = format_text("patim.timeline.%zu.groups", i);
        double slow = run_number(run, format_text("%s.0.gvt", groups));
        double fast = run_number(run, format_text("%s.1.gvt", groups));
        ck_assert_double_le(slow, CONTACT);
        if (json_array_size(run_value(run, groups)) == 2) {
            ck_assert_double_le(fast, CONTACT);
            widest = fast - slow > widest ? fast - slow : widest;
        } else if (widest > 0) {
            return widest;
        }
    }
    ck_abort_msg("the groups never parted and met again");
}

START_TEST(two_groups_drift_many_lookaheads_apart_and_meet_before_their_first_event)
{
    const ramify_model *model = toy_model((struct toy){.lps = 2 * GROUP,
                                                       .lookahead = 1,
                                                       .end = 120,
                                                       .setup = declare_space,
                                                       .init = face_each_other,
                                                       .event = call_out});
    const struct run *reference = expect_run(0, model, alone(), "--quiet");
    const struct run *run = expect_run(0, model, calm(_i, 4), "--quiet --patim --knob=200000");
    expect_same_result(run, reference);
    ck_assert_str_eq(run->out, reference->out);
    ck_assert(strstr(run->out, format_text("[%d] lp 0: heard\n", CONTACT)) == run->out);
    expect_positive(run, "patim.joins");
    double drift = drift_before_contact(run);
    printf("# %s: the groups' GVTs were up to %g lookaheads apart\n", sync_name(_i), drift);
    fflush(stdout);
    ck_assert_double_ge(drift, 20);
    ck_assert_double_ge(run_number(run, "patim.max_drift"), drift);
}

/* Promises ride on data, so frequent calls would spare a group its own null messages too. */
static void call_seldom(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (event->type != TICK)
        return;
    ramify_send(lp, ramify_self(lp), 1, TICK, 0);
    if (ramify_chance(ramify_random(lp), 0.05))
        ramify_publish(lp, NULL, 1, CALL, 0);
}

START_TEST(eight_distant_groups_of_eight_ranks_send_five_times_fewer_messages_to_keep_time)
{
    const ramify_model *model = toy_model((struct toy){.lps = 8 * GROUP,
                                                       .lookahead = 1,
                                                       .end = 200,
                                                       .setup = declare_space,
                                                       .init = stand_far_apart,
                                                       .event = call_seldom});
    const struct run *global = expect_run(0, model, calm(SYNC_CMB, 64), " ");
    const struct run *local = expect_run(0, model, calm(SYNC_CMB, 64), "--patim");
    expect_same_result(local, global);
    printf("# %.0f sync messages without --patim, and %.0f with it\n",
           run_number(global, "messages.sync"), run_number(local, "messages.sync"));
    fflush(stdout);
    ck_assert_double_ge(run_number(global, "messages.sync"),
                        5 * run_number(local, "messages.sync"));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("groups");
    TCase *tests = simulated_case(suite);
    add_in_modes(tests, two_groups_drift_many_lookaheads_apart_and_meet_before_their_first_event,
                 SYNC_CMB, SYNC_HYBRID);
    tcase_add_test(tests,
                   eight_distant_groups_of_eight_ranks_send_five_times_fewer_messages_to_keep_time);
    return suite;
}
