#include "tests/differential/opt_gvt.h"

#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { NETWORKS = 30 };

static void link_forward(ramify_setup *setup, const void *data, ramify_id id)
{
    (void)data;
    if (id == 0)
        ramify_link(setup, 1, 1);
}

static void feed_next(ramify_lp *lp, void *state, const ramify_event *event)
{
    if (ramify_self(lp) == 0) {
        toy_tick(lp, state, event);
        if (ramify_chance(ramify_random(lp), 0.001))
            ramify_send(lp, 1, 1, 0, 0);
    } else {
        toy_fold(lp, state, event);
    }
}

/* OPT hears from its partner long before other ranks hear what that has sent. */
START_TEST(what_opt_skips_arrives_before_others_commit_past_it)
{
    struct toy toy = {
        .lps = 2, .end = 30000, .links = link_forward, .init = toy_wake_all, .event = feed_next};
    struct machine machine = calm(SYNC_REPLICA, 2);
    machine.conditions.seed = (uint64_t)_i;
    machine.conditions.slow_links = 0.15;
    machine.conditions.link_drag = 500;
    machine.conditions.slow = SLOW_ONE;
    machine.conditions.slow_rank = 1;
    machine.conditions.rank_drag = 60;
    machine.conditions.batch_limit = 2;
    const struct run *run = expect_run(0, toy_model(toy), machine, "--replica-lag=1");
    expect_same_result(run, expect_run(0, toy_model(toy), alone(), " "));
    expect_positive(run, "replica.catch_ups");
}

/* CON asks for the state again and again, while OPT has speculated far past what it has committed.
 */
START_TEST(opt_keeps_its_promise_when_con_asks_for_its_state)
{
    struct toy toy = {.lps = 4, .end = 1000, .init = toy_wake_all, .event = toy_wander};
    struct machine machine = rough(SYNC_REPLICA, 2, (uint64_t)_i);
    machine.conditions.slow = SLOW_EVEN;
    const struct run *run = expect_run(0, toy_model(toy), machine, "--replica-lag=1");
    expect_same_result(run, expect_run(0, toy_model(toy), alone(), " "));
}

void opt_gvt_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, what_opt_skips_arrives_before_others_commit_past_it, 0, NETWORKS);
    tcase_add_loop_test(tests, opt_keeps_its_promise_when_con_asks_for_its_state, 0, NETWORKS);
}
