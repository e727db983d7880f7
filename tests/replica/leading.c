/* Either replica carries its partition, whatever the other does. All times are virtual. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { EVENT_NANOSECONDS = 1000000, EVENTS = 200 };

static void toil_alone(ramify_lp *lp, void *state, const ramify_event *event)
{
    network_spend(EVENT_NANOSECONDS);
    toy_fold(lp, state, event);
    ramify_send(lp, ramify_self(lp), 0.5 + ramify_uniform(ramify_random(lp)), 0, 0);
}

/* With so little lookahead, CON replicas can only take turns. */
START_TEST(opt_commits_without_waiting_for_con)
{
    struct toy toy = {
        .lps = 4, .lookahead = 1e-6, .end = EVENTS, .init = toy_wake_all, .event = toil_alone};
    const struct run *run = expect_run(0, toy_model(toy), calm(SYNC_REPLICA, 4), " ");
    expect_same_result(run, expect_run(0, toy_model(toy), alone(), " "));
    json_t *timeline = run_value(run, "timeline");
    json_t *midway = json_array_get(timeline, json_array_size(timeline) / 2);
    double events_so_far =
        json_number_value(json_object_get(midway, "seconds")) * 1e9 / EVENT_NANOSECONDS;
    ck_assert_double_gt(json_number_value(json_object_get(midway, "gvt")), 0.5 * events_so_far);
}

static void toil_in_turn(ramify_lp *lp, void *state, const ramify_event *event)
{
    network_spend(EVENT_NANOSECONDS);
    toy_pass_on(lp, state, event);
}

/* With no lookahead, each answer allows another that is one step deeper. */
START_TEST(idle_replicas_do_not_chatter_during_a_long_event)
{
    struct toy toy = {.lps = 3, .end = EVENTS, .init = toy_wake_first, .event = toil_in_turn};
    struct machine machine = calm(SYNC_REPLICA, 3);
    machine.conditions.slow = SLOW_EVEN;
    machine.conditions.rank_drag = 10;
    const struct run *run = expect_run(0, toy_model(toy), machine, " ");
    ck_assert_double_lt(run_number(run, "messages.null"), 100 * EVENTS);
}

/* With a single partition, CON keeps each of its own events until OPT has sent the same. */
START_TEST(copies_kept_for_comparison_give_way_to_the_memory_limit)
{
    struct toy toy = {
        .lps = 4, .lookahead = 1, .end = 3000, .init = toy_wake_all, .event = toy_wander};
    struct machine machine = calm(SYNC_REPLICA, 1);
    machine.conditions.slow = SLOW_ODD;
    machine.conditions.rank_drag = 2000;
    const struct run *run = expect_run(0, toy_model(toy), machine, "--memory=64K");
    ck_assert_double_lt(run_number(run, "memory.peak_bytes"), 64 << 10);
}

static double peak_of_run(enum slow_ranks slow, int partitions, double end)
{
    struct toy toy = {
        .lps = 64, .lookahead = 1, .end = end, .init = toy_wake_all, .event = toy_wander};
    struct machine machine = calm(SYNC_REPLICA, partitions);
    machine.conditions.slow = slow;
    machine.conditions.rank_drag = 2000;
    machine.conditions.congestion = 64 << 10;
    const struct run *run = expect_run(0, toy_model(toy), machine, " ");
    expect_same_result(run, expect_run(0, toy_model(toy), alone(), " "));
    return run_number(run, "memory.peak_bytes");
}

START_TEST(memory_stays_flat_beside_a_replica_that_hardly_runs)
{
    enum slow_ranks slow = _i % 2 ? SLOW_ODD : SLOW_EVEN;
    int partitions = 1 + _i / 2;
    ck_assert_double_le(peak_of_run(slow, partitions, 20000),
                        1.2 * peak_of_run(slow, partitions, 2000));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("leading replicas");
    TCase *tests = simulated_case(suite);
    tcase_add_test(tests, opt_commits_without_waiting_for_con);
    tcase_add_test(tests, idle_replicas_do_not_chatter_during_a_long_event);
    tcase_add_test(tests, copies_kept_for_comparison_give_way_to_the_memory_limit);
    tcase_add_loop_test(tests, memory_stays_flat_beside_a_replica_that_hardly_runs, 0, 4);
    return suite;
}
