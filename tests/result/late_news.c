/* When a rank hears that a scenario has ended must not change the outcome of the run. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

static void log_finish(ramify_lp *lp, const void *state)
{
    (void)state;
    ramify_log(lp, "finished");
}

static void fail_if_odd(ramify_lp *lp, const void *state)
{
    log_finish(lp, state);
    if (ramify_self(lp) % 2)
        ramify_fail(lp, "odd");
}

START_TEST(the_earliest_failure_in_a_finish_handler_is_reported)
{
    const ramify_model *model = toy_model((struct toy){.lps = 4,
                                                       .lookahead = 10,
                                                       .end = 20,
                                                       .init = toy_wake_all,
                                                       .event = toy_tick,
                                                       .finish = fail_if_odd});
    for (int seed = 0; seed < 12; seed++) {
        const struct run *run = expect_run(1, model, rough(_i, 2, seed), " ");
        expect_error(run, "LP 1 *in finish: odd");
        ck_assert_int_eq(occurrences(run->out, ": finished"), 2);
    }
}

static void drop_one_way(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state;
    (void)event;
    if (ramify_decide(lp, 0))
        ramify_drop(lp);
}

START_TEST(an_irreversible_lp_finishes_though_a_sibling_scenario_was_dropped)
{
    const ramify_model *model = toy_model((struct toy){.lps = 2,
                                                       .end = 20,
                                                       .first_flags = RAMIFY_DECIDES,
                                                       .other_flags = RAMIFY_IRREVERSIBLE,
                                                       .setup = toy_two_ways,
                                                       .init = toy_wake_first,
                                                       .event = drop_one_way,
                                                       .finish = log_finish});
    const struct run *run = expect_run(0, model, calm(_i, 2), " ");
    expect_string(run, "scenarios.1.ended", "dropped");
    expect_text(run->out, "way=0 *lp 1: finished");
}

enum { ASK, BUSY, DROP };

/* One way is dropped at time 10, after many steps. The other alone reaches LP 1, at time 11. */
static void drop_or_send(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (event->type == DROP)
        ramify_drop(lp);
    if (event->type != ASK)
        return;
    if (ramify_decide(lp, 0))
        ramify_send(lp, 0, 9, DROP, 0);
    else
        ramify_send(lp, 1, 10, BUSY, 0);
    for (int i = 0; i < 500; i++)
        ramify_send(lp, 0, 1, BUSY, 0);
}

START_TEST(an_irreversible_lp_needs_no_clone_for_a_scenario_that_was_dropped_elsewhere)
{
    const ramify_model *model = toy_model((struct toy){.lps = 2,
                                                       .lookahead = 10,
                                                       .end = 20,
                                                       .first_flags = RAMIFY_DECIDES,
                                                       .other_flags = RAMIFY_IRREVERSIBLE,
                                                       .setup = toy_two_ways,
                                                       .init = toy_wake_first,
                                                       .event = drop_or_send});
    const struct run *reference = expect_run(0, model, alone(), " ");
    expect_string(reference, "scenarios.1.ended", "dropped");
    expect_same_result(expect_run(0, model, lopsided(_i, 2), " "), reference);
}

static void wake_one_late(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), ramify_self(lp) ? 11 : 1, ramify_self(lp) ? BUSY : ASK, 0);
}

/* One way stops with effect from time 11, but is dropped at time 10, after many steps. */
static void stop_and_drop(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (event->type == DROP)
        ramify_drop(lp);
    if (event->type != ASK)
        return;
    if (ramify_decide(lp, 0)) {
        ramify_stop(lp);
        ramify_send(lp, 0, 9, DROP, 0);
    }
    for (int i = 0; i < 500; i++)
        ramify_send(lp, 0, 2, BUSY, 0);
}

START_TEST(an_irreversible_lp_needs_no_clone_for_a_scenario_that_was_dropped_before_its_stop)
{
    const ramify_model *model = toy_model((struct toy){.lps = 2,
                                                       .lookahead = 10,
                                                       .notice = 10,
                                                       .end = 20,
                                                       .first_flags = RAMIFY_DECIDES,
                                                       .other_flags = RAMIFY_IRREVERSIBLE,
                                                       .setup = toy_two_ways,
                                                       .init = wake_one_late,
                                                       .event = stop_and_drop});
    const struct run *reference = expect_run(0, model, alone(), " ");
    expect_string(reference, "scenarios.1.ended", "dropped");
    expect_same_result(expect_run(0, model, lopsided(_i, 2), " "), reference);
}

static void stop_either_way(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    *(uint64_t *)state = (uint64_t)ramify_decide(lp, 0);
    ramify_stop(lp);
}

START_TEST(an_irreversible_lp_finishes_once_for_scenarios_that_stop_on_one_tick)
{
    const ramify_model *model = toy_model((struct toy){.lps = 2,
                                                       .notice = 1,
                                                       .end = 20,
                                                       .first_flags = RAMIFY_DECIDES,
                                                       .other_flags = RAMIFY_IRREVERSIBLE,
                                                       .setup = toy_two_ways,
                                                       .init = toy_wake_first,
                                                       .event = stop_either_way,
                                                       .finish = log_finish});
    const struct run *run = expect_run(0, model, calm(_i, 2), " ");
    expect_text(run->out, "way=0 *lp 1: finished");
    expect_text(run->out, "way=1 *lp 1: finished");
}

static void wake_in_turn(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), 1 + ramify_self(lp), 0, 0);
}

/* LP 0 takes many steps to drop the run before time 2, when LP 1 would ask for 32 scenarios. */
static void drop_or_ask(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    for (uint32_t index = 0; ramify_self(lp) == 1 && index < 5; index++)
        ramify_decide_indexed(lp, 0, index);
    if (ramify_self(lp) == 0 && ++*(uint64_t *)state == 2000)
        ramify_drop(lp);
    if (ramify_self(lp) == 0)
        ramify_send(lp, 0, 1e-6, 0, 0);
}

START_TEST(questions_beyond_a_drop_do_not_count_towards_the_limit)
{
    const ramify_model *model = toy_model((struct toy){.lps = 2,
                                                       .lookahead = 10,
                                                       .end = 20,
                                                       .other_flags = RAMIFY_DECIDES,
                                                       .setup = toy_two_ways,
                                                       .init = wake_in_turn,
                                                       .event = drop_or_ask});
    const struct run *run = expect_run(0, model, calm(_i, 2), "--max-scenarios=16");
    expect_string(run, "scenarios.0.name", "base");
    expect_string(run, "scenarios.0.ended", "dropped");
}

static void drop_first_or_ask(ramify_lp *lp)
{
    if (ramify_self(lp) == 0)
        ramify_drop(lp);
    for (uint32_t index = 0; index < 5; index++)
        ramify_decide_indexed(lp, 0, index);
}

static void drop_or_ask_in_init(ramify_lp *lp, void *state)
{
    (void)state;
    drop_first_or_ask(lp);
}

static void drop_or_ask_in_finish(ramify_lp *lp, const void *state)
{
    (void)state;
    drop_first_or_ask(lp);
}

START_TEST(questions_beyond_a_drop_in_init_or_finish_do_not_count_towards_the_limit)
{
    for (int in_init = 0; in_init < 2; in_init++) {
        const ramify_model *model =
            toy_model((struct toy){.lps = 2,
                                   .end = 20,
                                   .other_flags = RAMIFY_DECIDES,
                                   .setup = toy_two_ways,
                                   .init = in_init ? drop_or_ask_in_init : NULL,
                                   .event = toy_tick,
                                   .finish = in_init ? NULL : drop_or_ask_in_finish});
        const struct run *run = expect_run(0, model, calm(_i, 2), "--max-scenarios=16");
        expect_string(run, "scenarios.0.name", "base");
        expect_string(run, "scenarios.0.ended", "dropped");
    }
}

static void crowd_one_tick(ramify_lp *lp, void *state)
{
    (void)state;
    for (int i = 0; i < (ramify_self(lp) ? 1 : 2000); i++)
        ramify_send_ticks(lp, ramify_self(lp), 5, (int)ramify_self(lp), 0, 0);
}

/* LP 0 takes many steps to drop the run. LP 1 would ask later in the same tick. */
static void drop_or_ask_on_one_tick(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    if (ramify_self(lp) || ++*(uint64_t *)state == 2000)
        drop_first_or_ask(lp);
}

START_TEST(questions_beyond_a_drop_in_their_own_tick_do_not_count_towards_the_limit)
{
    const ramify_model *model = toy_model((struct toy){.lps = 2,
                                                       .lookahead = 10,
                                                       .end = 20,
                                                       .other_flags = RAMIFY_DECIDES,
                                                       .setup = toy_two_ways,
                                                       .init = crowd_one_tick,
                                                       .event = drop_or_ask_on_one_tick});
    const struct run *run = expect_run(0, model, lopsided(_i, 2), "--max-scenarios=16");
    expect_string(run, "scenarios.0.name", "base");
    expect_string(run, "scenarios.0.ended", "dropped");
}

/* Of four scenarios, three are dropped at time 2. */
static void ask_then_prune(ramify_lp *lp, void *state, const ramify_event *event)
{
    int ways = ramify_decide_indexed(lp, 0, 0) + ramify_decide_indexed(lp, 0, 1);
    if (ways && ramify_now(lp) == 2)
        ramify_drop(lp);
    toy_tick(lp, state, event);
}

static const ramify_model *pruned(void)
{
    return toy_model((struct toy){.lps = 2,
                                  .lookahead = 10,
                                  .end = 20,
                                  .first_flags = RAMIFY_DECIDES,
                                  .setup = toy_two_ways,
                                  .init = toy_wake_first,
                                  .event = ask_then_prune});
}

START_TEST(a_saved_run_does_not_meet_the_limit_by_a_variation_still_to_come)
{
    const ramify_model *model = pruned();
    expect_run(STATUS_SAVED, model, calm(_i, 2),
               "--vary=knob=0,1@15 --max-scenarios=5 --checkpoint=%s --stop-at=1.5",
               scratch("saved"));
    expect_same_result(expect_run(0, model, calm(_i, 2), "--resume=%s", scratch("saved")),
                       expect_run(0, model, alone(), "--vary=knob=0,1@15"));
}

START_TEST(a_variation_counts_towards_the_limit_only_in_scenarios_that_reach_it)
{
    const ramify_model *model = pruned();
    expect_same_result(expect_run(0, model, calm(_i, 2), "--vary=knob=0,1@15 --max-scenarios=5"),
                       expect_run(0, model, alone(), "--vary=knob=0,1@15"));
}

/* LP 0 asks way.0 at time 1, and drops one way. LP 1 asks way.1 and then way.0 at time 2. */
static void ask_crosswise(ramify_lp *lp, void *state, const ramify_event *event)
{
    if (ramify_self(lp) == 0 && ramify_decide_indexed(lp, 0, 0))
        ramify_drop(lp);
    if (ramify_self(lp) == 1 && ramify_now(lp) == 2) {
        ramify_decide_indexed(lp, 0, 1);
        ramify_decide_indexed(lp, 0, 0);
    }
    toy_tick(lp, state, event);
}

START_TEST(a_rank_does_not_meet_the_limit_for_want_of_anothers_questions)
{
    const ramify_model *model = toy_model((struct toy){.lps = 2,
                                                       .lookahead = 1,
                                                       .end = 200,
                                                       .first_flags = RAMIFY_DECIDES,
                                                       .other_flags = RAMIFY_DECIDES,
                                                       .setup = toy_two_ways,
                                                       .init = wake_in_turn,
                                                       .event = ask_crosswise});
    const struct run *reference = expect_run(0, model, alone(), "--max-scenarios=3");
    for (int seed = 0; seed < 12; seed++)
        expect_same_result(expect_run(0, model, rough(_i, 2, seed), "--max-scenarios=3"),
                           reference);
}

enum { CROWD = 60 };

/* Each tick is crowded, so a step ends in the middle of one. An early event of tick --knob stops.
 */
static void fill_ticks(ramify_lp *lp, void *state)
{
    (void)state;
    for (int time = 0; time <= 6; time++)
        for (int i = 0; i < CROWD; i++)
            ramify_send(lp, ramify_self(lp), time, time == ramify_number(lp, TOY_KNOB) && i == 0,
                        0);
}

static void stop_on_cue(ramify_lp *lp, void *state, const ramify_event *event)
{
    network_spend(20000);
    toy_fold(lp, state, event);
    if (event->type == 1 && ramify_self(lp) == 0)
        ramify_stop(lp);
}

static const ramify_model *crowded_stop(void)
{
    return toy_model((struct toy){.lps = 2,
                                  .end = 100,
                                  .notice = 1,
                                  .lookahead = 0.5,
                                  .init = fill_ticks,
                                  .event = stop_on_cue});
}

START_TEST(a_checkpoint_keeps_a_stop_whose_tick_is_half_done)
{
    const ramify_model *model = crowded_stop();
    const struct run *reference = expect_run(0, model, alone(), "--knob=4");
    for (int seed = 0; seed < 150; seed++) {
        struct conditions conditions = rough(_i, 2, seed).conditions;
        conditions.interrupt_step = 60 + seed * 7 % 300;
        const char *folder = scratch(format_text("saved-%d", seed));
        struct run first = run_model(model, 2, conditions, "--knob=4 --sync=%s --checkpoint=%s",
                                     sync_name(_i), folder);
        if (first.status == STATUS_SAVED)
            expect_same_result(expect_run(0, model, alone(), "--resume=%s", folder), reference);
        else
            expect_same_result(&first, reference);
        run_release(&first);
    }
}

START_TEST(a_lone_rank_commits_nothing_past_a_speculative_stop)
{
    const ramify_model *model = crowded_stop();
    struct machine machine = calm(_i, 1);
    machine.conditions.batch_limit = 0;
    expect_same_result(expect_run(0, model, machine, "--knob=0"),
                       expect_run(0, model, alone(), "--knob=0"));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("late_news");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, the_earliest_failure_in_a_finish_handler_is_reported);
    add_in_modes(tests, an_irreversible_lp_finishes_though_a_sibling_scenario_was_dropped,
                 SYNC_SEQUENTIAL, SYNC_HYBRID);
    add_in_modes(tests, an_irreversible_lp_needs_no_clone_for_a_scenario_that_was_dropped_elsewhere,
                 SYNC_CMB, SYNC_HYBRID);
    add_in_modes(tests,
                 an_irreversible_lp_needs_no_clone_for_a_scenario_that_was_dropped_before_its_stop,
                 SYNC_CMB, SYNC_HYBRID);
    add_in_modes(tests, an_irreversible_lp_finishes_once_for_scenarios_that_stop_on_one_tick,
                 SYNC_SEQUENTIAL, SYNC_HYBRID);
    add_in_every_mode(tests, questions_beyond_a_drop_do_not_count_towards_the_limit);
    add_in_every_mode(tests,
                      questions_beyond_a_drop_in_init_or_finish_do_not_count_towards_the_limit);
    add_in_every_mode(tests,
                      questions_beyond_a_drop_in_their_own_tick_do_not_count_towards_the_limit);
    add_in_every_mode(tests, a_variation_counts_towards_the_limit_only_in_scenarios_that_reach_it);
    add_in_every_mode(tests, a_saved_run_does_not_meet_the_limit_by_a_variation_still_to_come);
    add_in_every_mode(tests, a_rank_does_not_meet_the_limit_for_want_of_anothers_questions);
    add_in_modes(tests, a_checkpoint_keeps_a_stop_whose_tick_is_half_done, SYNC_TIMEWARP,
                 SYNC_HYBRID);
    add_in_modes(tests, a_lone_rank_commits_nothing_past_a_speculative_stop, SYNC_TIMEWARP,
                 SYNC_REPLICA);
    return suite;
}
