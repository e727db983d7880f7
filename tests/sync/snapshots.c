/* What the kernel does about saves that cost about as much as events. All times are virtual. */
#include "kernel/lp/journal.h"
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { EVENT_NANOSECONDS = 300000, SAVE_NANOSECONDS = 200000 };

static double copies[2]; /* saves, then restores */

static void copy_slowly(const void *data, bool restoring)
{
    (void)data;
    copies[restoring]++;
    network_spend(SAVE_NANOSECONDS);
}

/* --knob is the chance of disturbing the other LP. */
static void toil(ramify_lp *lp, void *state, const ramify_event *event)
{
    network_spend(EVENT_NANOSECONDS);
    toy_fold(lp, state, event);
    if (event->type == 1)
        return;
    if (ramify_chance(ramify_random(lp), ramify_number(lp, TOY_KNOB)))
        ramify_send(lp, toy_next(lp, 1), 0.1, 1, 0);
    ramify_send(lp, ramify_self(lp), 0.5 + ramify_uniform(ramify_random(lp)), 0, 0);
}

static const struct run *run_pair(struct machine machine, const char *options)
{
    ramify_model model = *toy_model(
        (struct toy){.lps = 2, .lookahead = 0.1, .end = 400, .init = toy_wake_all, .event = toil});
    model.on_save = copy_slowly;
    const struct run *reference = expect_run(0, &model, alone(), "%s", options);
    copies[false] = copies[true] = 0;
    const struct run *run = expect_run(0, &model, machine, "%s", options);
    expect_same_result(run, reference);
    return run;
}

START_TEST(costly_saves_are_rare_while_nothing_is_rolled_back)
{
    const struct run *run = run_pair(calm((enum sync)_i, 2), "--knob=0");
    ck_assert_double_gt(run_number(run, "events.speculative"), 400);
    ck_assert_double_lt(run_number(run, "snapshots"), run_number(run, "events.speculative") / 8);
}

START_TEST(they_are_frequent_when_much_is_and_the_model_sees_each)
{
    const struct run *run = run_pair(calm(SYNC_TIMEWARP, 2), "--knob=1");
    ck_assert_double_gt(run_number(run, "snapshots"), run_number(run, "events.speculative") / 3);
    expect_positive(run, "coasted");
    expect_number(run, "snapshots", copies[false]);
    expect_number(run, "rollbacks", copies[true]);
}

START_TEST(hybrid_hardly_speculates_where_costly_saves_would_be_wasted)
{
    const struct run *run = run_pair(calm(SYNC_HYBRID, 2), "--knob=1");
    ck_assert_double_lt(run_number(run, "rollbacks"), run_number(run, "events.committed") / 25);
}

START_TEST(a_catch_up_pays_for_a_save_and_a_restore)
{
    struct machine machine = calm(SYNC_REPLICA, 2);
    machine.conditions.slow = SLOW_ODD;
    machine.conditions.rank_drag = 10;
    const struct run *run = run_pair(machine, "--knob=1");
    double catch_ups = run_number(run, "replica.catch_ups");
    ck_assert_double_gt(catch_ups, 10);
    ck_assert_double_ge(copies[false], run_number(run, "snapshots") + catch_ups);
    ck_assert_double_eq(copies[true], run_number(run, "rollbacks") + catch_ups);
}

START_TEST(a_history_too_large_for_its_offsets_ends_the_run)
{
    struct buffer nearly_full = {.size = (size_t)3 << 30};
    char byte = 0;
    ck_assert(freopen("/dev/null", "w", stderr));
    journal_bytes(&nearly_full, &byte, 1 << 30);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("snapshots");
    TCase *tests = simulated_case(suite);
    add_in_modes(tests, costly_saves_are_rare_while_nothing_is_rolled_back, SYNC_TIMEWARP,
                 SYNC_REPLICA);
    tcase_add_test(tests, they_are_frequent_when_much_is_and_the_model_sees_each);
    tcase_add_test(tests, hybrid_hardly_speculates_where_costly_saves_would_be_wasted);
    tcase_add_test(tests, a_catch_up_pays_for_a_save_and_a_restore);
    tcase_add_exit_test(tests, a_history_too_large_for_its_offsets_ends_the_run, 1);
    return suite;
}
