#include "tests/differential/fencing.h"

#include "tests/network/expect.h"
#include "tests/network/toy.h"

static const uint64_t SECOND = 1000000000;

/* It wakes at each moment around its exclusion, and so also before the news can have reached it. */
START_TEST(a_slow_rank_does_nothing_more_once_it_is_shut_out)
{
    struct machine machine = calm(SYNC_HYBRID, 3);
    machine.conditions.latency = SECOND / 20;
    struct toy brief = {
        .lps = 48, .lookahead = 1, .end = 20, .init = toy_wake_all, .event = toy_wander};
    const struct run *unbroken = expect_run(0, toy_model(brief), machine, "--survive --silence=1");
    int losses = 0;
    for (uint64_t percent = 90; percent < 130; percent += 2) {
        uint64_t steps = unbroken->traffic.steps - unbroken->traffic.polls;
        machine.conditions.mishaps[0] =
            (struct mishap){_i, steps / 2, .stall = percent * SECOND / 100};
        const struct run *run = expect_run(0, toy_model(brief), machine, "--survive --silence=1");
        expect_same_result(run, unbroken);
        ck_assert_int_eq(occurrences(run->out, "digest"), 1);
        ck_assert_uint_eq(run->traffic.unfenced, 0);
        losses += run_number(run, "recoveries") > 0;
    }
    ck_assert(losses > 0 && losses < 20);
}

void fencing_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_slow_rank_does_nothing_more_once_it_is_shut_out, 0, 2);
}
