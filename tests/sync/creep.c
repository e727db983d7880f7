/* With no lookahead, null messages cannot reach the next tick, so each tick takes an agreement. It
 * should take little else. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { RANKS = 8, TICK = 0, NEWS };

static void hop(ramify_lp *lp, void *state, const ramify_event *event)
{
    ramify_id to = toy_next(lp, (ramify_id)(toy_fold(lp, state, event) % RANKS));
    ramify_send(lp, to, ramify_exponential(ramify_random(lp), 1), TICK, 0);
}

START_TEST(null_messages_add_nothing_to_the_cost_of_rounds)
{
    const ramify_model *model =
        toy_model((struct toy){.lps = RANKS, .end = 50, .init = toy_wake_all, .event = hop});
    const struct run *rounds = expect_run(0, model, calm(SYNC_WINDOW, RANKS), " ");
    const struct run *run = expect_run(0, model, calm(SYNC_CMB, RANKS), " ");
    expect_same_result(run, rounds);
    ck_assert_double_le(run->traffic.messages, 1.2 * (double)rounds->traffic.messages);
    ck_assert_double_le(run->traffic.nanoseconds, 1.2 * (double)rounds->traffic.nanoseconds);
}

static void place_in_two_camps(ramify_lp *lp, void *state)
{
    double position = ramify_self(lp) < RANKS / 2 ? 0 : 1e6;
    ramify_box region = {.low = {-5}, .high = {5}};
    ramify_place(lp, &position, &region, &region);
    toy_wake_all(lp, state);
}

static void chatter(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (event->type == TICK) {
        ramify_send(lp, ramify_self(lp), ramify_exponential(ramify_random(lp), 1), TICK, 0);
        ramify_publish(lp, NULL, 0.5, NEWS, 0);
    }
}

START_TEST(nor_do_they_creep_within_a_group_between_checkpoints)
{
    const ramify_model *model = toy_model((struct toy){
        .lps = RANKS, .end = 50, .setup = toy_line, .init = place_in_two_camps, .event = chatter});
    const struct run *run =
        expect_run(0, model, calm(SYNC_CMB, RANKS),
                   "--patim --checkpoint=%s --checkpoint-seconds=0.0002", scratch("saved"));
    expect_same_result(run, expect_run(0, model, alone(), " "));
    ck_assert_double_gt(run_number(run, "checkpoints"), 1);
    ck_assert_double_lt(run_number(run, "messages.null"), run_number(run, "events.committed") / 4);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("creep");
    TCase *tests = simulated_case(suite);
    tcase_add_test(tests, null_messages_add_nothing_to_the_cost_of_rounds);
    tcase_add_test(tests, nor_do_they_creep_within_a_group_between_checkpoints);
    return suite;
}
