/* Too many scenarios, and options that name what the model does not have. */
#include "tests/network/expect.h"
#include "tests/network/shipped.h"
#include "tests/network/toy.h"

/* Counts the work that a run does before it gives up. */
static long calls;

static void declare(ramify_setup *setup)
{
    ramify_add_decision(setup, "coin", 2, (const char *[]){"heads", "tails"});
}

static const ramify_model *tosser(ramify_id lps, void (*init)(ramify_lp *, void *),
                                  void (*event)(ramify_lp *, void *, const ramify_event *))
{
    calls = 0;
    return toy_model((struct toy){.lps = lps,
                                  .lookahead = 1,
                                  .end = 1000,
                                  .first_flags = RAMIFY_DECIDES,
                                  .other_flags = RAMIFY_DECIDES,
                                  .setup = declare,
                                  .init = init,
                                  .event = event});
}

static void toss(ramify_lp *lp, uint64_t *history, uint32_t index)
{
    *history = 2 * *history + (uint64_t)ramify_decide_indexed(lp, 0, index);
}

static void toss_each_unit(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    calls++;
    toss(lp, state, (uint32_t)ramify_now(lp));
    ramify_send(lp, ramify_self(lp), 1, 0, 0);
}

START_TEST(a_limit_allows_just_so_many_scenarios)
{
    const struct run *run = expect_run(0, tosser(2, toy_wake_first, toss_each_unit), alone(),
                                       "--end=13 --max-scenarios=4096");
    ck_assert_uint_eq(json_array_size(run_value(run, "scenarios")), 4096);
    expect_text(run->out, "and 4048 more");
}

static void declare_wide(ramify_setup *setup)
{
    ramify_add_decision(setup, "wide", 5000, NULL);
}

static void ask_wide(ramify_lp *lp, void *state)
{
    *(uint64_t *)state = ramify_chosen(lp, 0, 4999);
}

START_TEST(a_wide_decision_counts_all_its_choices_against_the_limit)
{
    const ramify_model *model = toy_model((struct toy){.lps = 1,
                                                       .end = 1,
                                                       .first_flags = RAMIFY_DECIDES,
                                                       .setup = declare_wide,
                                                       .init = ask_wide,
                                                       .event = toss_each_unit});
    ck_assert_uint_eq(json_array_size(run_value(expect_run(0, model, alone(), " "), "scenarios")),
                      5000);
    expect_error(expect_run(1, model, alone(), "--max-scenarios=4096"),
                 "decision wide*limit of 4096 scenarios");
}

START_TEST(one_more_decision_is_named_before_much_more_work_is_done)
{
    const struct run *run = expect_run(1, tosser(2, toy_wake_first, toss_each_unit), calm(_i, 2),
                                       "--max-scenarios=256");
    expect_error(run, "decision coin.*past the limit of 256 scenarios*--choose*--max-scenarios");
    ck_assert_int_lt(calls, 20 * 256);
}

static void toss_at_once(ramify_lp *lp, void *state, const ramify_event *event)
{
    calls++;
    toss(lp, state, (uint32_t)event->type);
    ramify_send(lp, ramify_self(lp), 0, event->type + 1, 0);
}

START_TEST(a_chain_of_zero_delays_that_doubles_the_tree_is_stopped_too)
{
    expect_error(
        expect_run(1, tosser(2, toy_wake_first, toss_at_once), calm(_i, 2), "--max-scenarios=16"),
        "decision coin.*past the limit of 16 scenarios");
    ck_assert_int_lt(calls, 1 << 15);
}

static void toss_forty(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    calls++;
    for (uint32_t i = 0; i < 40; i++)
        toss(lp, state, i);
}

START_TEST(one_handler_that_asks_forty_decisions_meets_the_limit_quickly)
{
    const struct run *run =
        expect_run(1, tosser(2, toy_wake_first, toss_forty), calm(_i, 2), "--max-scenarios=256");
    expect_error(run, "decision coin.*asked at time 1,*limit of 256 scenarios");
    ck_assert_int_lt(calls, 5 * 256);
    run = expect_run(0, tosser(2, toy_wake_first, toss_forty), calm(_i, 2),
                     "--choose=coin=tails --choose=coin.7=heads,tails");
    ck_assert_uint_eq(json_array_size(run_value(run, "scenarios")), 2);
}

/* Eight free tosses follow a run of a hundred heads. */
static void toss_deep(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    for (uint32_t i = 0; ramify_now(lp) == 1 && i < 108 && (i > 100 || !*(uint64_t *)state); i++)
        toss(lp, state, i);
    ramify_send(lp, ramify_self(lp), 1, 0, 0);
}

/* No set is freed during an event, so the peak memory shows how many were made on the way. */
START_TEST(running_a_handler_again_makes_no_sets_for_the_answers_that_stay)
{
    const struct run *run =
        expect_run(0, tosser(1, toy_wake_first, toss_deep), alone(), "--end=50");
    ck_assert_uint_eq(json_array_size(run_value(run, "scenarios")), 100 + 256);
    ck_assert_double_lt(run_number(run, "memory.peak_bytes"), 32 << 20);
}

/* No LP has more than two clones, and no rank need know all the decisions. */
static void toss_own_coin(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    calls++;
    *(uint64_t *)state = (uint64_t)ramify_decide_indexed(lp, 0, ramify_self(lp));
    ramify_send(lp, ramify_self(lp), 1, 0, 0);
}

START_TEST(decisions_on_different_ranks_count_towards_one_limit)
{
    const struct run *run = expect_run(1, tosser(16, toy_wake_all, toss_own_coin), calm(_i, 4),
                                       "--end=100000 --max-scenarios=4096");
    expect_error(run, "decision coin.*asked at time 1,*limit of 4096 scenarios");
    ck_assert_int_lt(calls, 100000);
}

static const struct {
    const char *options, *message;
} misuses[] = {
    {"--choose=con=heads", "no decision con;*coin"},
    {"--choose=coin=edge", "coin has no choice edge;*heads, tails"},
    {"--choose=coin.x=heads", "no decision coin.x;"},
    {"--choose=coin", "--choose*coin"},
    {"--choose=coin=", "--choose*coin"},
    {"--vary=nob=1,2@5", "nob*knob"},
    {"--vary=knob=1,2", "--vary*@"},
    {"--vary=knob=1,lots@5", "lots"},
    {"--vary=knob=1,-2@5", "-2"},
    {"--vary=knob=1,2@-5", "-5"},
    {"--vary=input=a,b@5", "input"},
    {"--vary=knob=1,2@1000", "knob@1000: the run ends at 1000"},
    {"--vary=knob=1,2@5 --choose=knob@5=3", "knob@5*3"},
    {"--vary=knob=1,2,3@5 --max-scenarios=2", "knob@5*limit of 2 scenarios"},
};

START_TEST(a_bad_choose_or_vary_is_refused_before_the_run)
{
    const ramify_model *model = tosser(3, toy_wake_first, toss_each_unit);
    expect_error(expect_run(2, model, rough(SYNC_HYBRID, 3, _i), "%s", misuses[_i].options),
                 misuses[_i].message);
    ck_assert_int_eq(calls, 0);
}

START_TEST(a_parameter_that_shapes_the_model_cannot_be_varied)
{
    expect_error(expect_run(2, &phold_model, alone(), "--vary=lps=8,16@5"),
                 "reads --lps during set-up");
}

START_TEST(a_type_must_say_that_it_decides)
{
    struct toy toy = {.lps = 1, .setup = declare, .init = toy_wake_all, .event = toss_forty};
    expect_error(expect_run(1, toy_model(toy), alone(), " "), "LP 0 *time 1,*coin*RAMIFY_DECIDES");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("limits");
    TCase *tests = simulated_case(suite);
    tcase_add_test(tests, a_limit_allows_just_so_many_scenarios);
    tcase_add_test(tests, a_wide_decision_counts_all_its_choices_against_the_limit);
    add_in_every_mode(tests, a_chain_of_zero_delays_that_doubles_the_tree_is_stopped_too);
    add_in_every_mode(tests, one_more_decision_is_named_before_much_more_work_is_done);
    add_in_every_mode(tests, one_handler_that_asks_forty_decisions_meets_the_limit_quickly);
    tcase_add_test(tests, running_a_handler_again_makes_no_sets_for_the_answers_that_stay);
    add_in_every_mode(tests, decisions_on_different_ranks_count_towards_one_limit);
    tcase_add_loop_test(tests, a_bad_choose_or_vary_is_refused_before_the_run, 0, LENGTH(misuses));
    tcase_add_test(tests, a_parameter_that_shapes_the_model_cannot_be_varied);
    tcase_add_test(tests, a_type_must_say_that_it_decides);
    return suite;
}
