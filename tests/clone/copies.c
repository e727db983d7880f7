/* Weighted copies: ramify_split() and ramify_retire(). */
#include <math.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

typedef void handler(ramify_lp *lp, void *state, const ramify_event *event);

static void declare(ramify_setup *setup)
{
    ramify_allow_copies(setup);
    toy_two_ways(setup);
}

static struct toy splitter(handler *event)
{
    return (struct toy){.lps = 3,
                        .lookahead = 1,
                        .end = 8,
                        .first_flags = RAMIFY_DECIDES,
                        .other_flags = RAMIFY_DECIDES,
                        .setup = declare,
                        .init = toy_wake_first,
                        .event = event};
}

/* A token goes round the ring. With --knob=1 it splits in four at each of its first three stops. */
static void wander(ramify_lp *lp, void *state, const ramify_event *event)
{
    int copy = ramify_split(lp, ramify_number(lp, TOY_KNOB) && ramify_now(lp) <= 3 ? 4 : 1);
    uint64_t draw = ramify_below(ramify_random(lp), 1000);
    ramify_record(lp, TOY_ROWS, "%d", (int)draw);
    ramify_log(lp, "copy %d", copy);
    ramify_observe(lp, "draw", (double)draw);
    ramify_metric(lp, "stops", 1);
    ramify_metric(lp, "copy", copy);
    ramify_level(lp, "height", copy == 3);
    if (copy)
        ramify_metric(lp, "draws", (double)draw);
    toy_pass_on(lp, state, event);
}

START_TEST(metrics_go_by_weight_and_the_rest_is_the_first_copys)
{
    const ramify_model *model = toy_model(splitter(wander));
    const struct run *plain = expect_run(0, model, alone(), "--output=%s", scratch("plain"));
    const struct run *run = expect_run(0, model, rough(_i, 3, 1),
                                       "--knob=1 --max-scenarios=1 --output=%s", scratch("split"));
    ck_assert_str_eq(scratch_read("split/rows.csv"), scratch_read("plain/rows.csv"));
    expect_string(run, "digest", json_string_value(run_value(plain, "digest")));
    ck_assert(json_equal(run_value(run, "scenarios.0.observations"),
                         run_value(plain, "scenarios.0.observations")));
    ck_assert_int_eq(occurrences(run->out, ": copy "), 7);
    ck_assert_int_eq(occurrences(run->out, ": copy 0"), 7);
    expect_number(run, "scenarios.0.events", 7);
    expect_number(run, "scenarios.0.metrics.stops", 7);
    expect_number(run, "scenarios.0.metrics.copy", 3 * 1.5);
    expect_number(run, "scenarios.0.levels.height.final", 0.75);
    const struct run *sequential = expect_run(0, model, alone(), "--knob=1 --check");
    expect_number(run, "scenarios.0.metrics.draws",
                  run_number(sequential, "scenarios.0.metrics.draws"));
}

static void draw_twice_split(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    ramify_split(lp, 32);
    ramify_split(lp, 32);
    ramify_metric(lp, format_text("%.17g", ramify_uniform(ramify_random(lp))), 1);
}

START_TEST(each_copy_draws_numbers_of_its_own)
{
    const struct run *run =
        expect_run(0, toy_model(splitter(draw_twice_split)), alone(), "--quiet");
    ck_assert_uint_eq(json_object_size(run_value(run, "scenarios.0.metrics")), 1024);
}

/* Only a later copy asks the decision. Under one answer two copies fail, at one place, and a third
 * is dropped there. Only a later copy has an event left at the end. */
static void end_unevenly(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    int copy = ramify_split(lp, 4);
    if (copy && ramify_decide(lp, 0)) {
        if (copy == 1)
            ramify_drop(lp);
        ramify_fail(lp, "with %d left", 3 - copy);
    }
    if (copy == 2)
        ramify_send(lp, 1, 100, 0, 0);
}

START_TEST(what_any_copy_asks_or_suffers_holds_for_its_scenario)
{
    const struct run *run =
        expect_run(1, toy_model(splitter(end_unevenly)), rough(_i, 3, 2), "--quiet");
    ck_assert_uint_eq(json_array_size(run_value(run, "scenarios")), 2);
    expect_string(run, "scenarios.0.ended", "end-time");
    expect_error(run, "scenario way=1: LP 0 *with 0 left");
}

/* Tokens wander and split until one copy, somewhere, draws its doom. */
static void tempt_fate(ramify_lp *lp, void *state, const ramify_event *event)
{
    if (ramify_now(lp) < 4)
        ramify_split(lp, 2);
    uint64_t draw = ramify_below(ramify_random(lp), 4000);
    ramify_metric(lp, "draws", (double)draw);
    if (draw < 40 && ramify_decide(lp, 0))
        ramify_fail(lp, "drew %d", (int)draw);
    toy_wander(lp, state, event);
}

START_TEST(failures_in_copies_are_the_same_in_every_mode)
{
    struct toy toy = splitter(tempt_fate);
    toy.init = toy_wake_all;
    toy.end = 12;
    const ramify_model *model = toy_model(toy);
    const struct run *reference = expect_run(1, model, alone(), "--replications=6");
    const struct run *run =
        expect_run(1, model, rough(_i, 3, 3), "--replications=6 --collect-every=3");
    ck_assert(json_equal(run_value(run, "scenarios"), run_value(reference, "scenarios")));
}

/* One copy in two retires at each step, for as many steps as an LP may split, and --knob more. */
static void thin_out(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    int copy = ramify_split(lp, 2);
    if (!copy)
        ramify_retire(lp);
    if (copy && ramify_now(lp) == RAMIFY_MAX_SPLITS + ramify_number(lp, TOY_KNOB))
        ramify_metric(lp, "reached", 1);
    else
        ramify_send(lp, ramify_self(lp), 1, 0, 0);
}

static void count_survivor(ramify_lp *lp, const void *state)
{
    (void)state;
    ramify_metric(lp, "finished", !ramify_self(lp));
}

START_TEST(retired_copies_take_no_events_and_become_one)
{
    struct toy toy = splitter(thin_out);
    toy.end = 0;
    toy.finish = count_survivor;
    const struct run *run = expect_run(0, toy_model(toy), alone(), "--quiet");
    ck_assert(run_number(run, "scenarios.0.metrics.reached") == ldexp(1, -RAMIFY_MAX_SPLITS));
    ck_assert(run_number(run, "scenarios.0.metrics.finished") == ldexp(1, -RAMIFY_MAX_SPLITS));
    expect_number(run, "events.committed", 2 * RAMIFY_MAX_SPLITS);
    expect_number(run, "clones.merged", RAMIFY_MAX_SPLITS - 1);
    expect_error(expect_run(1, toy_model(toy), alone(), "--knob=1"),
                 "already split 254 times*split less often");
}

/* Each of many LPs tosses a coin, and LP 0 counts the heads. */
static void count_heads(ramify_lp *lp, void *state, const ramify_event *event)
{
    if (event->type)
        ++*(uint64_t *)state;
    else if (ramify_self(lp) && ramify_split(lp, 2))
        ramify_send(lp, 0, ramify_self(lp), 1, 0);
}

static void report_tie(ramify_lp *lp, const void *state)
{
    ramify_metric(lp, "tie", *(const uint64_t *)state == 25);
}

START_TEST(independent_splits_multiply_without_being_listed)
{
    struct toy toy = splitter(count_heads);
    toy.lps = 51;
    toy.end = 0;
    toy.init = toy_wake_all;
    toy.finish = report_tie;
    const struct run *run = expect_run(0, toy_model(toy), alone(), "--quiet");
    ck_assert(run_number(run, "scenarios.0.metrics.tie") == ldexp(126410606437752, -50));
}

static void split_by_knob(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    if (ramify_number(lp, TOY_KNOB) == 8)
        ramify_retire(lp);
    ramify_split(lp, (int)ramify_number(lp, TOY_KNOB));
}

static void split_late(ramify_lp *lp, const void *state)
{
    (void)state;
    ramify_split(lp, 2);
}

START_TEST(misuse_gets_one_error_with_the_remedy)
{
    struct toy toy = splitter(split_by_knob);
    for (int i = 0; i < 3; i++)
        expect_error(
            expect_run(1, toy_model(toy), alone(), "--knob=%d", (const int[]){0, 3, 2048}[i]),
            "give a power of two from 1 to 1024");
    expect_error(expect_run(1, toy_model(toy), alone(), "--knob=8"),
                 "after ramify_retire(); split first");
    toy.finish = split_late;
    expect_error(expect_run(1, toy_model(toy), alone(), "--knob=2"),
                 "call it in init or in an event");
    toy.first_flags = 0;
    expect_error(expect_run(1, toy_model(toy), alone(), "--knob=2"),
                 "lacks the flag RAMIFY_DECIDES");
    toy.first_flags = RAMIFY_IRREVERSIBLE;
    expect_error(expect_run(2, toy_model(toy), alone(), "--knob=2"),
                 "an irreversible LP cannot be copied");
    toy.notice = 1;
    expect_error(expect_run(2, toy_model(toy), alone(), "--knob=2"),
                 "end a copy with ramify_retire()");
    toy.setup = NULL;
    expect_error(expect_run(1, toy_model(toy), alone(), "--knob=2"),
                 "needs a call of ramify_allow_copies()");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("copies");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, metrics_go_by_weight_and_the_rest_is_the_first_copys);
    tcase_add_test(tests, each_copy_draws_numbers_of_its_own);
    add_in_every_mode(tests, what_any_copy_asks_or_suffers_holds_for_its_scenario);
    add_in_every_mode(tests, failures_in_copies_are_the_same_in_every_mode);
    tcase_add_test(tests, retired_copies_take_no_events_and_become_one);
    tcase_add_test(tests, independent_splits_multiply_without_being_listed);
    tcase_add_test(tests, misuse_gets_one_error_with_the_remedy);
    return suite;
}
