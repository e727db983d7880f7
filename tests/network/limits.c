/* When a run on the simulated network counts as hung. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

/* The others are polled many times during each step of a slow rank. */
START_TEST(the_step_limit_counts_work_and_not_the_wait_for_a_slow_rank)
{
    const ramify_model *ring = toy_model((struct toy){
        .lps = 6, .lookahead = 1, .end = 50, .init = toy_wake_all, .event = toy_pass_on});
    struct machine machine = calm(SYNC_WINDOW, 6);
    machine.conditions.slow = SLOW_ONE;
    machine.conditions.rank_drag = 100;
    struct traffic traffic = expect_run(0, ring, machine, " ")->traffic;
    ck_assert_uint_gt(traffic.polls, traffic.steps / 2);

    machine.conditions.step_limit = traffic.steps - traffic.polls;
    expect_run(0, ring, machine, " ");
    machine.conditions.step_limit--;
    expect_text(expect_run(RUN_HUNG, ring, machine, " ")->err, "network: hung after * steps");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("network limits");
    tcase_add_test(simulated_case(suite),
                   the_step_limit_counts_work_and_not_the_wait_for_a_slow_rank);
    return suite;
}
