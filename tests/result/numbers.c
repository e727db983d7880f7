/* No number is rounded, clamped or dropped without a word. */
#include <float.h>
#include <math.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { LPS = 6, MOST_TERMS = 6 };

static const struct {
    const char *name;
    double total, terms[MOST_TERMS];
} sums[] = {
    {"tiny", 0x3p-70, {0x1p-70, 0x1p-69}},
    {"subnormal", 0x5p-1074, {0x1p-1074, DBL_MIN, 0x1p-1072, -DBL_MIN}},
    {"cancelled", 0x1p-1074, {1e308, 1e308, 0x1p-1074, -1e308, -1e308}},
    {"nothing", 0, {0.1, -1e100, -0.1, 1e100}},
    {"tenths", 0x1p-55, {0.1, 0.2, -0.3}},
    {"tie down", 1, {1, 0x1p-53}},
    {"tie up", 1 + 0x1p-51, {1, 0x1p-52, 0x1p-53}},
    {"over the tie", 1 + 0x1p-52, {1, 0x1p-53, 0x1p-1074}},
    {"under the tie", -1 - 0x1p-52, {-1, -0x1p-52, -0x1p-53, 0x1p-1074}},
    {"largest", DBL_MAX, {DBL_MAX, 0x1p970, -0x1p-1074}},
    {"count", 123456789012345, {123456789012344, 1}},
};

/* Each LP reports one term of each sum, at a time of its own. The knob turns the order round. */
static void start_in_turn(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), 1 + ramify_self(lp), 0, 0);
}

static void report_terms(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    ramify_id term = ramify_number(lp, TOY_KNOB) > 0 ? LPS - 1 - ramify_self(lp) : ramify_self(lp);
    for (int i = 0; i < LENGTH(sums); i++)
        ramify_metric(lp, sums[i].name, sums[i].terms[term]);
}

static const struct toy adder = {
    .lps = LPS, .lookahead = 1, .end = 10, .init = start_in_turn, .event = report_terms};

static const struct run *resumed(int status, struct toy toy, enum sync sync, const char *options)
{
    expect_run(75, toy_model(toy), rough(sync, 3, 1), "--checkpoint=%s %s", scratch("saved"),
               options);
    return expect_run(status, toy_model(toy), rough(sync, 2, 2), "--resume=%s", scratch("saved"));
}

START_TEST(totals_are_correctly_rounded_in_any_order_and_across_a_resume)
{
    const struct run *run = resumed(0, adder, _i, "--vary=knob=0,1@0 --stop-at=3.5");
    for (int scenario = 0; scenario < 2; scenario++)
        for (int i = 0; i < LENGTH(sums); i++)
            expect_number(run, format_text("scenarios.%d.metrics.%s", scenario, sums[i].name),
                          sums[i].total);
    ck_assert_str_eq(run->err, "");
    expect_text(run->out, "8 of 11 metrics are shown");
    expect_text(expect_run(0, toy_model(adder), calm(_i, 2), " ")->out,
                "metric  count = 123456789012345");
}

/* The powers of two make sums of both signs carry from word to word. */
static void report_many(ramify_lp *lp, void *state)
{
    (void)state;
    for (int i = 0; i < 1000000; i++)
        ramify_metric(lp, "joules", 4e-13);
    for (int power = -64; power < 64; power++)
        for (int i = 0; i < 1 << 13; i++)
            ramify_metric(lp, power < 0 ? "down" : "up", ldexp(power < 0 ? -1 : 1, power));
}

START_TEST(many_small_terms_add_up)
{
    struct toy toy = {.lps = 1, .init = report_many, .event = toy_tick};
    const struct run *run = expect_run(0, toy_model(toy), alone(), " ");
    expect_number(run, "scenarios.0.metrics.joules", 4e-13 * 1000000);
    expect_number(run, "scenarios.0.metrics.down", -0x1p13);
    expect_number(run, "scenarios.0.metrics.up", 0x1p77);
    expect_text(run->out, "metric  joules = 4e-07");
}

static void report_too_much(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_metric(lp, "debt", -1e308);
    ramify_metric(lp, "lps", 1);
}

START_TEST(a_total_that_overflows_is_said_and_not_clamped)
{
    struct toy toy = {.lps = 2, .init = report_too_much, .event = toy_tick};
    const struct run *run = expect_run(0, toy_model(toy), calm(_i, 2), " ");
    expect_text(run->err, "warning: the total of the metric debt overflows*larger unit");
    expect_text(run->out, "metric  debt = overflow");
    expect_string(run, "scenarios.0.overflowed_metrics.debt", "-inf");
    ck_assert(!run_value(run, "scenarios.0.metrics.debt"));
    expect_number(run, "scenarios.0.metrics.lps", 2);
}

/* LP 2 gives a metric a NaN at the time that the knob names. The long lookahead lets the other LPs
 * commit events far beyond that. */
static void count_and_fail(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    ramify_send_ticks(lp, ramify_self(lp), ramify_ticks(lp, 1), (int)ramify_self(lp), 0, 0);
    ramify_metric(lp, "events", 1);
    if (ramify_self(lp) == 2 && ramify_now(lp) == ramify_number(lp, TOY_KNOB))
        ramify_metric(lp, "mean", NAN);
}

static void finish_badly(ramify_lp *lp, const void *state)
{
    (void)state;
    ramify_metric(lp, "lps", 1);
    if (ramify_self(lp) == 3)
        ramify_metric(lp, "mean", INFINITY);
}

static const struct toy failer = {.lps = LPS,
                                  .lookahead = 100,
                                  .end = 50,
                                  .init = toy_wake_all,
                                  .event = count_and_fail,
                                  .finish = finish_badly};

START_TEST(a_failure_in_finish_leaves_the_other_metrics_marked_as_incomplete)
{
    const struct run *run = expect_run(1, toy_model(failer), rough(_i, 3, _i), " ");
    expect_error(run, "LP 3 *in finish: the metric mean was given inf");
    expect_text(run->out, "metric  events = 294 (incomplete)");
    expect_text(run->out, "metric  lps = 6 (incomplete)");
    expect_number(run, "scenarios.0.incomplete_metrics.lps", LPS);
    ck_assert_uint_eq(json_object_size(run_value(run, "scenarios.0.metrics")), 0);
}

START_TEST(a_failure_in_mid_run_leaves_exactly_the_metrics_before_it)
{
    const char *options = "--vary=knob=10,30@0";
    const struct run *runs[] = {
        expect_run(1, toy_model(failer), lopsided(_i, 3), "%s", options),
        expect_run(1, toy_model(failer), rough(_i, 3, _i), "%s --memory=256K", options),
        resumed(1, failer, _i, format_text("%s --stop-at=20", options))};
    for (int i = 0; i < LENGTH(runs); i++) {
        expect_number(runs[i], "scenarios.0.incomplete_metrics.events", 9 * LPS + 3);
        expect_number(runs[i], "scenarios.1.incomplete_metrics.events", 29 * LPS + 3);
        ck_assert(!run_value(runs[i], "scenarios.0.incomplete_metrics.lps"));
        expect_text(runs[i]->out, "knob@0=10 *failed * 57  (incomplete)");
    }
}

/* From time 5 on, each LP but the first sends itself an event with a delay of so many ticks. */
static double short_ticks;

static void hurry(ramify_lp *lp, void *state, const ramify_event *event)
{
    ramify_record(lp, TOY_ROWS, "%d", event->type);
    if (event->type)
        return;
    ramify_send_ticks(lp, toy_next(lp, 1), ramify_ticks(lp, 1), (int)toy_next(lp, 1), 0, 0);
    if (ramify_self(lp) > 0 && ramify_now(lp) >= 5)
        ramify_send(lp, ramify_self(lp), short_ticks * 1e-9, 1, 0);
    ramify_record(lp, TOY_ROWS, "%d", (int)(toy_fold(lp, state, event) % 100));
    if (ramify_now(lp) == ramify_number(lp, TOY_KNOB))
        ramify_fail(lp, "early");
}

static const struct toy hurrier = {
    .lps = LPS, .lookahead = 1, .end = 12, .init = toy_wake_all, .event = hurry};

START_TEST(a_delay_below_a_tick_gives_the_same_result_and_one_warning)
{
    short_ticks = 1;
    const struct run *whole = expect_run(0, toy_model(hurrier), alone(), " ");
    ck_assert_str_eq(whole->err, "");
    short_ticks = _i % 2 ? 0.1 : 0.7;
    const struct run *runs[] = {expect_run(0, toy_model(hurrier), lopsided(_i, 3), "--quiet"),
                                resumed(0, hurrier, _i, "--stop-at=8")};
    for (int i = 0; i < LENGTH(runs); i++) {
        expect_same_result(runs[i], whole);
        ck_assert_int_eq(occurrences(runs[i]->err, "\n"), 1);
        expect_text(runs[i]->err, format_text("warning: LP 1 (other) at time 5: the delay %g is "
                                              "shorter than a tick of 1e-09*ticks_per_unit",
                                              short_ticks * 1e-9));
        expect_text(runs[i]->err, run_text(runs[i], "warnings.0"));
    }
    const struct run *failed = expect_run(1, toy_model(hurrier), lopsided(_i, 3), "--knob=4");
    ck_assert_int_eq(occurrences(failed->err, "warning"), 0);
}

static void misuse_calls(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    RAMIFY_ASSERT(lp, ramify_ticks(lp, 1e-12) == 1);
    RAMIFY_ASSERT(lp, ramify_poisson(ramify_random(lp), -2) == 0);
    RAMIFY_ASSERT(lp, ramify_binomial(ramify_random(lp), 7, 30) == 7);
    RAMIFY_ASSERT(lp, ramify_geometric(ramify_random(lp), 1e-300) == UINT64_MAX);
}

static void misuse_draws(ramify_setup *setup)
{
    ramify_stream stream = ramify_seed_stream(ramify_setup_seed(setup), 0);
    for (int i = 0; i < 3; i++)
        ramify_poisson(&stream, INFINITY);
}

START_TEST(each_kind_of_clamped_argument_gets_one_warning)
{
    struct toy toy = {
        .lps = LPS, .setup = misuse_draws, .init = toy_wake_all, .event = misuse_calls};
    const struct run *run = expect_run(0, toy_model(toy), rough(_i, 3, _i), " ");
    ck_assert_int_eq(occurrences(run->err, "warning"), 5);
    expect_text(run->err, "during set-up, ramify_poisson() was given the mean inf");
    expect_text(run->err, "at time 1: in ramify_ticks(), the time 1e-12 is shorter than a tick");
    expect_text(run->err, "at time 1: ramify_poisson() was given the mean -2,*from 0 to 2^63");
    expect_text(run->err, "at time 1: ramify_binomial() was given the probability 30,*0 to 1");
    expect_text(run->err, "at time 1: ramify_geometric() was given the probability 1e-300");
    ck_assert_str_eq(run->err, expect_run(0, toy_model(toy), alone(), " ")->err);
}

START_TEST(a_time_between_ticks_gets_a_warning)
{
    struct toy toy = {.lps = 2,
                      .lookahead = 0.01,
                      .end = 9.99,
                      .notice = 0.25,
                      .ticks_per_unit = 10,
                      .init = toy_wake_all,
                      .event = toy_tick};
    const struct run *run =
        expect_run(75, toy_model(toy), calm(SYNC_CMB, 2),
                   "--end=8.04 --vary=knob=1,2@2.26 --stop-at=5.55 --checkpoint-every=0.3 "
                   "--checkpoint=%s",
                   scratch("saved"));
    ck_assert_int_eq(occurrences(run->err, "warning"), 5);
    expect_text(run->err, "the lookahead is 0.01, but the clock moves in ticks of 0.1, so it "
                          "becomes 0.1;*ticks_per_unit");
    expect_text(run->err, "the stop notice is 0.25,*becomes 0.3;");
    expect_text(run->err, "--end is 8.04,*becomes 8;");
    expect_text(run->err, "--vary is 2.26,*becomes 2.3;");
    expect_text(run->err, "--stop-at is 5.55,*becomes 5.6;");
    expect_text(expect_run(0, toy_model(toy), alone(), " ")->err, "the end time is 9.99,");
    toy = (struct toy){.lps = 1, .lookahead = 1.0 / 3, .end = 10.0 / 3, .event = toy_tick};
    ck_assert_str_eq(expect_run(0, toy_model(toy), alone(), "--end=1234567.1")->err, "");
}

static void report_lookalikes(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_metric(lp, "k\xe4se", 1);
    ramify_metric(lp, "k\xf6se", 2);
    ramify_metric(lp, "k?se", 3);
    ramify_metric(lp, "mean", 1 + 1e-9 * ramify_number(lp, TOY_KNOB));
}

static const struct toy lookalikes = {.lps = 1, .init = report_lookalikes, .event = toy_tick};

START_TEST(names_and_values_that_look_alike_stay_apart)
{
    const struct run *run = expect_run(0, toy_model(lookalikes), alone(), "--vary=knob=1,2@0");
    expect_number(run, "scenarios.0.metrics.k?se", 3);
    expect_number(run, "scenarios.0.metrics.k?se (2)", 1);
    expect_number(run, "scenarios.0.metrics.k?se (3)", 2);
    expect_text(run->out, "knob@0=1 * 1.000000001");
    expect_text(run->out, "knob@0=2 * 1.000000002");
}

START_TEST(a_large_seed_is_kept_and_a_number_that_underflows_is_refused)
{
    const ramify_model *model = toy_model(lookalikes);
    expect_string(expect_run(0, model, alone(), "--seed=18446744073709551615"), "seed_text",
                  "18446744073709551615");
    expect_error(expect_run(2, model, alone(), "--knob=1e-400"), "--knob cannot be '1e-400'");
    expect_error(expect_run(2, model, alone(), "--seed=1e-400"), "--seed cannot be '1e-400'");
    expect_run(0, model, alone(), "--knob=0.0e-400");
}

static const char *const unprintable[] = {"%llf", "%9999999999f", "%.1.2f", "%lhd"};

static void record_unprintably(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_record(lp, TOY_ROWS, unprintable[(int)ramify_number(lp, TOY_KNOB)], 1.0);
}

START_TEST(a_conversion_that_would_print_rubbish_or_nothing_is_an_error)
{
    struct toy toy = {.lps = 1, .init = record_unprintably, .event = toy_tick};
    expect_error(expect_run(1, toy_model(toy), alone(), "--knob=%d", _i), unprintable[_i]);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("numbers");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, totals_are_correctly_rounded_in_any_order_and_across_a_resume);
    tcase_add_test(tests, many_small_terms_add_up);
    add_in_every_mode(tests, a_total_that_overflows_is_said_and_not_clamped);
    add_in_every_mode(tests, a_failure_in_finish_leaves_the_other_metrics_marked_as_incomplete);
    add_in_every_mode(tests, a_failure_in_mid_run_leaves_exactly_the_metrics_before_it);
    add_in_every_mode(tests, a_delay_below_a_tick_gives_the_same_result_and_one_warning);
    add_in_every_mode(tests, each_kind_of_clamped_argument_gets_one_warning);
    tcase_add_test(tests, a_time_between_ticks_gets_a_warning);
    tcase_add_test(tests, names_and_values_that_look_alike_stay_apart);
    tcase_add_test(tests, a_large_seed_is_kept_and_a_number_that_underflows_is_refused);
    tcase_add_loop_test(tests, a_conversion_that_would_print_rubbish_or_nothing_is_an_error, 0,
                        LENGTH(unprintable));
    return suite;
}
