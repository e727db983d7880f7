/* Observations, levels and --warmup. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

static double observed(const struct run *run, const char *name, const char *field)
{
    return run_number(run, format_text("scenarios.0.observations.%s.%s", name, field));
}

/* ---- Distributions -------------------------------------------------------------------------- */

enum { DRAWS = 20000, OBSERVERS = 4 };

static double draw_wide(ramify_stream *random)
{
    return ramify_lognormal(random, 0, 100);
}

static double draw_signed(ramify_stream *random)
{
    return ramify_chance(random, 0.3) ? 0 : ramify_normal(random, 0, 1e-3);
}

static double draw_whole(ramify_stream *random)
{
    return (double)ramify_below(random, 257) - 128;
}

static const struct {
    const char *name;
    double (*draw)(ramify_stream *random);
    double error;
} shapes[] = {{"wide", draw_wide, 0.01}, {"signed", draw_signed, 0.01}, {"whole", draw_whole, 0}};

static double nth_value(int shape, int index)
{
    ramify_stream random = ramify_seed_stream((uint64_t)shape, (uint64_t)index);
    return shapes[shape].draw(&random);
}

static void observe_share(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    for (int shape = 0; shape < LENGTH(shapes); shape++)
        for (int i = (int)ramify_self(lp); i < DRAWS; i += OBSERVERS)
            ramify_observe(lp, shapes[shape].name, nth_value(shape, i));
}

static int compare_values(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

START_TEST(quantiles_are_within_one_percent_and_small_whole_numbers_exact)
{
    static const int percents[] = {1, 5, 10, 25, 50, 75, 90, 95, 99};
    static double values[DRAWS];
    struct toy toy = {.lps = OBSERVERS, .init = toy_wake_all, .event = observe_share};
    const struct run *run = expect_run(0, toy_model(toy), calm(SYNC_TIMEWARP, 3), " ");
    for (int shape = 0; shape < LENGTH(shapes); shape++) {
        const char *name = shapes[shape].name;
        for (int i = 0; i < DRAWS; i++)
            values[i] = nth_value(shape, i);
        qsort(values, DRAWS, sizeof *values, compare_values);
        ck_assert_double_eq(observed(run, name, "count"), DRAWS);
        ck_assert_double_eq(observed(run, name, "least"), values[0]);
        ck_assert_double_eq(observed(run, name, "most"), values[DRAWS - 1]);
        for (int i = 0; i < LENGTH(percents); i++) {
            double exact = values[DRAWS / 100 * percents[i] - 1];
            double given = observed(run, name, format_text("p%02d", percents[i]));
            ck_assert_double_le(fabs(given - exact), shapes[shape].error * fabs(exact));
        }
    }
}

static const struct {
    const char *name;
    double mean, deviation, values[3];
} trios[] = {
    {"offset", 1e15 + 1, 1, {1e15, 1e15 + 1, 1e15 + 2}},
    {"constant", 0.1, 0, {0.1, 0.1, 0.1}},
    {"zeros", 0, 0, {-0.0, 0, -0.0}},
    {"huge", 0x2p1021, 0x1p1021, {0x1p1021, 0x2p1021, 0x3p1021}},
    {"largest", -DBL_MAX, 0, {-DBL_MAX, -DBL_MAX, -DBL_MAX}},
    {"tiny", 0x2p-1074, 0x1p-1074, {0x1p-1074, 0x2p-1074, 0x3p-1074}},
    {"rounded", 0x1p-1074, 0x1p-1074, {0, 0x1p-1074, 0x1p-1074}},
    {"cancelled", 1.0 / 3, 0x1p900, {0x1p900, 1, -0x1p900}},
};

static void observe_trios(ramify_lp *lp, void *state)
{
    (void)state;
    for (int i = 0; i < LENGTH(trios); i++)
        ramify_observe(lp, trios[i].name, trios[i].values[ramify_self(lp)]);
}

START_TEST(means_and_deviations_lose_nothing_to_cancellation_or_overflow)
{
    struct toy toy = {.lps = 3, .init = observe_trios, .event = toy_tick};
    const struct run *run = expect_run(0, toy_model(toy), calm(SYNC_CMB, 3), " ");
    for (int i = 0; i < LENGTH(trios); i++) {
        ck_assert_double_eq(observed(run, trios[i].name, "mean"), trios[i].mean);
        ck_assert_double_eq(observed(run, trios[i].name, "deviation"), trios[i].deviation);
    }
    ck_assert_double_eq(observed(run, "constant", "p50"), 0.1);
    ck_assert_double_eq(observed(run, "largest", "p50"), -DBL_MAX);
    ck_assert(!signbit(observed(run, "zeros", "least")));
}

/* ---- M/M/1 ---------------------------------------------------------------------------------- */

enum { ARRIVE, DEPART };
static const double LOAD = 0.7; /* the mean service takes one unit of time */

static void expect_arrival(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), ramify_exponential(ramify_random(lp), 1 / LOAD), ARRIVE, 0);
}

/* The state is the time at which the server will have finished with all who have come. */
static void serve(ramify_lp *lp, void *state, const ramify_event *event)
{
    double *busy_until = state, now = ramify_now(lp);
    ramify_level(lp, "customers", event->type == ARRIVE ? 1 : -1);
    if (event->type == DEPART)
        return;
    double wait = fmax(*busy_until - now, 0);
    ramify_observe(lp, "wait", wait);
    *busy_until = now + wait + ramify_exponential(ramify_random(lp), 1);
    ramify_send(lp, ramify_self(lp), *busy_until - now, DEPART, 0);
    expect_arrival(lp, state);
}

/* Over other seeds, each of these figures has a standard deviation of 0.8% at most. */
START_TEST(a_single_server_has_the_exact_wait_and_length)
{
    enum { SERVERS = 8 };
    struct toy toy = {.lps = SERVERS, .end = 250000, .init = expect_arrival, .event = serve};
    const struct run *run = expect_run(0, toy_model(toy), alone(), "--warmup=1000");
    const double found[][2] = {
        {observed(run, "wait", "mean"), LOAD / (1 - LOAD)},
        {observed(run, "wait", "deviation"), sqrt(LOAD * (2 - LOAD)) / (1 - LOAD)},
        {observed(run, "wait", "p90"), log(LOAD / 0.1) / (1 - LOAD)},
        {run_number(run, "scenarios.0.levels.customers.mean") / SERVERS, LOAD / (1 - LOAD)}};
    for (int i = 0; i < LENGTH(found); i++)
        ck_assert_double_eq_tol(found[i][0], found[i][1], 0.03 * found[i][1]);
    ck_assert_double_eq(observed(run, "wait", "p25"), 0);
}

/* ---- The span of a level, and the warm-up --------------------------------------------------- */

enum { CLIMBERS = 3, LAST_STEP = 8, LAST_EVENT = 12 };

static void measure_all(ramify_lp *lp, bool climbs)
{
    ramify_metric(lp, "steps", 1);
    ramify_observe(lp, "when", ramify_now(lp));
    if (climbs)
        ramify_level(lp, "height", 1);
}

static void start_climb(ramify_lp *lp, void *state)
{
    measure_all(lp, true);
    ramify_metric(lp, "starts", 1);
    toy_wake_all(lp, state);
}

/* Each LP adds 1 to the height at the times from 0 to LAST_STEP. At the knob's time, the first
 * stops the scenario if that is odd, and fails it if it is even. */
static void climb(ramify_lp *lp, void *state, const ramify_event *event)
{
    double now = ramify_now(lp), knob = ramify_self(lp) ? 0 : ramify_number(lp, TOY_KNOB);
    measure_all(lp, now <= LAST_STEP);
    if (now < LAST_EVENT)
        toy_tick(lp, state, event);
    if (now != knob)
        return;
    RAMIFY_ASSERT(lp, (int)knob % 2);
    ramify_stop(lp);
}

static void end_climb(ramify_lp *lp, const void *state)
{
    (void)state;
    ramify_metric(lp, "finishes", 1);
}

static const struct toy climber = {.lps = CLIMBERS,
                                   .lookahead = 1,
                                   .notice = 1,
                                   .init = start_climb,
                                   .event = climb,
                                   .finish = end_climb};

START_TEST(a_level_is_averaged_to_the_end_a_stop_a_failure_or_its_last_change)
{
    const struct run *run =
        expect_run(1, toy_model(climber), rough(_i, 3, _i), "--vary=knob=0,3,6@0");
    expect_number(run, "scenarios.2.incomplete_levels.height.mean", CLIMBERS * 3.5);
    expect_number(run, "scenarios.0.levels.height.mean", CLIMBERS * 4.5);
    expect_number(run, "scenarios.0.levels.height.final", CLIMBERS * 9);
    expect_number(run, "scenarios.1.levels.height.mean", CLIMBERS * 2.5);
    run = expect_run(0, toy_model(climber), rough(_i, 3, _i), "--end=16");
    expect_number(run, "scenarios.0.levels.height.mean", CLIMBERS * (4.5 + 9) / 2);
}

START_TEST(a_warm_up_is_left_out_and_a_checkpoint_remembers_it)
{
    const ramify_model *model = toy_model(climber);
    const char *saved = scratch("saved"), *options = "--end=8 --warmup=4 --vary=knob=0,1@0";
    const struct run *run = expect_run(0, model, alone(), "%s", options);
    expect_number(run, "scenarios.0.metrics.steps", CLIMBERS * 4);
    expect_number(run, "scenarios.0.metrics.starts", 0);
    expect_number(run, "scenarios.0.metrics.finishes", CLIMBERS);
    expect_number(run, "scenarios.0.observations.when.least", 4);
    expect_number(run, "scenarios.0.levels.height.mean", CLIMBERS * 6.5);
    expect_number(run, "scenarios.1.metrics.finishes", 0);
    expect_text(run->err, "warning: LP 0 *stopped its scenario at 2, within the warm-up");
    ck_assert(!run_value(run, "scenarios.1.observations") && !run_value(run, "scenarios.1.levels"));
    expect_string(expect_run(0, model, alone(), "%s --warmup=0", options), "digest",
                  run_text(run, "digest"));

    expect_run(75, model, rough(_i, 3, _i), "%s --checkpoint=%s --stop-at=%d", options, saved,
               3 + _i % 4);
    expect_error(expect_run(2, model, alone(), "--resume=%s --warmup=0", saved),
                 "--warmup is 0, but in the checkpoint it is 4; leave it out");
    expect_error(expect_run(2, model, alone(), "--resume=%s --end=4", saved), "--warmup is 4");
    expect_same_result(expect_run(0, model, rough(_i, 2, _i), "--resume=%s", saved), run);
}

START_TEST(a_warm_up_that_leaves_nothing_to_measure_is_refused)
{
    const ramify_model *model = toy_model(climber);
    expect_error(expect_run(2, model, calm(SYNC_CMB, 2), "--end=8 --warmup=8"),
                 "--warmup is 8, but the run ends at 8*a shorter warm-up, or a later --end");
    expect_error(expect_run(2, model, alone(), "--warmup=-1"), "--warmup cannot be '-1'");
    expect_error(expect_run(2, model, alone(), "--warmup=1e30"), "--warmup");
}

/* ---- Names, mistakes and memory ------------------------------------------------------------- */

enum { NAMES = 700 };

static void use_one_buffer(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    char name[32];
    for (int i = 0; i < 2 * NAMES; i++) {
        snprintf(name, sizeof name, "n%d", (i + 100 * (int)ramify_self(lp)) % NAMES);
        ramify_metric(lp, name, strtod(name + 1, NULL));
    }
}

START_TEST(a_name_is_read_from_its_buffer_at_each_call)
{
    struct toy toy = {.lps = 3, .init = toy_wake_all, .event = use_one_buffer};
    const struct run *run = expect_run(0, toy_model(toy), calm(SYNC_TIMEWARP, 3), " ");
    for (int i = 0; i < NAMES; i++)
        expect_number(run, format_text("scenarios.0.metrics.n%d", i), 2 * 3 * i);
}

enum { OBSERVES_NAN = 1, INFINITE_CHANGE, CHANGES_IN_FINISH, TWO_KINDS, UNREPEATABLE };

static void err_in_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    static int calls;
    int mistake = ramify_self(lp) ? (int)ramify_number(lp, TOY_KNOB) : 0;
    ramify_observe(lp, "wait", mistake == OBSERVES_NAN ? NAN : 2);
    ramify_level(lp, "stock", mistake == INFINITE_CHANGE ? -INFINITY : 1);
    if (mistake == TWO_KINDS)
        ramify_metric(lp, "wait", 5);
    if (mistake == UNREPEATABLE)
        ramify_metric(lp, "calls", calls++);
}

static void err_in_finish(ramify_lp *lp, const void *state)
{
    (void)state;
    if (ramify_number(lp, TOY_KNOB) == CHANGES_IN_FINISH)
        ramify_level(lp, "stock", -1);
}

START_TEST(each_mistake_gets_one_clear_error)
{
    static const char *const errors[] = {
        [OBSERVES_NAN] = "LP 1 *at time 1*the observation wait was given nan",
        [INFINITE_CHANGE] = "LP 1 *at time 1*the level stock was given -inf",
        [CHANGES_IN_FINISH] = "in finish: the level stock cannot change*use ramify_metric()",
        [TWO_KINDS] = "wait was given both to ramify_metric() and to ramify_observe()*of its own",
        [UNREPEATABLE] = "not repeatable: what it measured differed"};
    struct toy toy = {
        .lps = 2, .end = 5, .init = toy_wake_all, .event = err_in_event, .finish = err_in_finish};
    const struct run *run = expect_run(1, toy_model(toy), calm(SYNC_HYBRID, 2), "--knob=%d %s", _i,
                                       _i == UNREPEATABLE ? "--check" : "");
    expect_error(run, errors[_i]);
    if (_i == TWO_KINDS) {
        expect_number(run, "scenarios.0.metrics.wait", 5);
        ck_assert_double_eq(observed(run, "wait (observation)", "count"), 2);
    }
}

/* With the knob at 0 it reports many samples at once, and otherwise a new name each time. */
static void hoard(ramify_lp *lp, void *state, const ramify_event *event)
{
    char name[32] = "many";
    if (ramify_number(lp, TOY_KNOB) > 0) {
        snprintf(name, sizeof name, "at %g", ramify_now(lp));
        toy_tick(lp, state, event);
    } else if (++*(uint64_t *)state < 100000) {
        ramify_send(lp, 0, 0, 0, 0);
    }
    ramify_observe(lp, name, 1);
}

START_TEST(waiting_samples_and_their_sums_count_against_the_memory_cap)
{
    struct toy toy = {.lps = 1, .end = 20000, .init = toy_wake_all, .event = hoard};
    expect_error(expect_run(1, toy_model(toy), alone(), "--memory=1M --knob=%d", _i),
                 "out of memory*of measures");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("measures");
    TCase *tests = simulated_case(suite);
    tcase_add_test(tests, quantiles_are_within_one_percent_and_small_whole_numbers_exact);
    tcase_add_test(tests, means_and_deviations_lose_nothing_to_cancellation_or_overflow);
    tcase_add_test(tests, a_single_server_has_the_exact_wait_and_length);
    add_in_every_mode(tests, a_level_is_averaged_to_the_end_a_stop_a_failure_or_its_last_change);
    add_in_every_mode(tests, a_warm_up_is_left_out_and_a_checkpoint_remembers_it);
    tcase_add_test(tests, a_warm_up_that_leaves_nothing_to_measure_is_refused);
    tcase_add_test(tests, a_name_is_read_from_its_buffer_at_each_call);
    tcase_add_loop_test(tests, each_mistake_gets_one_clear_error, OBSERVES_NAN, UNREPEATABLE + 1);
    tcase_add_loop_test(tests, waiting_samples_and_their_sums_count_against_the_memory_cap, 0, 2);
    return suite;
}
