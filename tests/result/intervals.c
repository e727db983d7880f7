/* Means and paired differences over replications. The reference values are from SciPy 1.10's
 * ttest_1samp() and ttest_rel(), with confidence_interval(). */
#include <math.h>
#include <stdlib.h>

#include "kernel/base/console.h"
#include "tests/network/expect.h"
#include "tests/network/toy.h"

static const char *const POLICIES[] = {"usual", "cheap", "dear", "shaky"};
enum { USUAL, SEEDS = 6, COLUMNS = 7 };

/* By policy and seed. A scenario with a cost of 0 is dropped. */
static const double COSTS[][SEEDS] = {{10.2, 9.7, 11.4, 8.9, 10.8, 10.1},
                                      {9.1, 8.9, 10.0, 8.1, 9.5, 9.3},
                                      {10.5, 9.2, 11.9, 8.4, 11.0, 10.3},
                                      {12, 0, 13.1, 10.2, 0, 12.4}};

static void declare(ramify_setup *setup)
{
    uint64_t *seed = ramify_setup_array(setup, NULL, 1, sizeof *seed);
    *seed = ramify_setup_seed(setup);
    ramify_set_data(setup, seed);
    ramify_add_decision(setup, "policy", LENGTH(POLICIES), POLICIES);
}

/* With --knob=1, only the even seeds ask for the policy. Only seed 3 has an accident. */
static void spend(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    uint64_t seed = *(const uint64_t *)ramify_data(lp);
    int policy = ramify_number(lp, TOY_KNOB) && seed % 2 ? USUAL : ramify_decide(lp, 0);
    double cost = COSTS[policy][seed - 1];
    if (!cost)
        ramify_drop(lp);
    ramify_metric(lp, "cost", cost);
    if (seed == 3)
        ramify_metric(lp, "accidents", 3);
    if (seed <= 2)
        ramify_observe(lp, "delay", (double)seed);
}

static const struct toy shop = {.lps = 2,
                                .lookahead = 1,
                                .first_flags = RAMIFY_DECIDES,
                                .setup = declare,
                                .init = toy_wake_first,
                                .event = spend};

static const struct run *replicate(struct machine machine, const char *options)
{
    return expect_run(0, toy_model(shop), machine, "--replications=%d --summary=%s %s", SEEDS,
                      scratch("s.csv"), options);
}

/* The numbers start with n. NaN stands for an empty cell. */
static void expect_row(const char *start, const double *numbers)
{
    const char *file = scratch_read("s.csv"), *cell = strstr(file, format_text("\n%s,", start));
    ck_assert_msg(cell, "no row %s in:\n%s", start, file);
    cell += strlen(start) + 2;
    for (int column = 0; column < COLUMNS; column++, cell += strcspn(cell, ",\n") + 1) {
        bool empty = strchr(",\n", *cell);
        ck_assert_msg(isnan(numbers[column])
                          ? empty
                          : !empty && fabs(strtod(cell, NULL) - numbers[column]) < 1e-8,
                      "column %d of %s is not %.10g in:\n%s", column, start, numbers[column], file);
    }
}

#define EXPECT_ROW(start, ...) expect_row(start, (const double[COLUMNS]){__VA_ARGS__})

START_TEST(intervals_agree_with_scipy)
{
    const struct run *run = replicate(calm(_i, 2), "");
    EXPECT_ROW("policy=usual,cost", 6, 10.18333333, 9.274697396, 11.09196927, 0, 0, 0);
    EXPECT_ROW("policy=cheap,cost", 6, 9.15, 8.48049625, 9.81950375, -1.033333333, -1.320093742,
               -0.7465729243);
    EXPECT_ROW("policy=dear,cost", 6, 10.21666667, 8.900192982, 11.53314035, 0.03333333333,
               -0.4151904339, 0.4818571006);
    EXPECT_ROW("policy=shaky,cost", 4, 11.925, 9.957301745, 13.89269826, 1.775, 1.120531897,
               2.429468103);
    expect_text(run->out,
                "compare 4 scenarios, by their difference from policy=usual, paired over 6");
    expect_text(run->out, "policy=cheap *-1.033  -1.320 to -0.747 *9.150 *8.480 to 9.820");
    expect_text(run->out, "policy=dear *+0.033  -0.415 to +0.482 *within noise");
    ck_assert_int_eq(occurrences(run->out, "within noise"), 1);
    expect_text(run->out, "policy=shaky *(4 of 6 seeds)");
    expect_text(run->out,
                "caution a figure from only some of the seeds says nothing of the others");
    expect_text(run->out, "looks better than it is*confirm it on new seeds, with --seed 7");
    expect_string(run, "estimates.1.scenario", "policy=cheap");
    expect_string(run, "estimates.1.metric", "cost");
    ck_assert_double_eq_tol(run_number(run, "estimates.1.difference_low"), -1.320093742, 1e-8);
}

START_TEST(an_unreported_total_is_0_but_an_unreported_mean_is_unknown)
{
    replicate(alone(), "");
    EXPECT_ROW("policy=usual,accidents", 6, 0.5, -0.785290918, 1.785290918, 0, 0, 0);
    EXPECT_ROW("policy=usual,delay", 2, 1.5, -4.853102368, 7.853102368, 0, 0, 0);
    EXPECT_ROW("policy=shaky,delay", 1, 1, NAN, NAN, 0, NAN, NAN);
}

START_TEST(a_seed_whose_baseline_was_dropped_gives_no_difference)
{
    replicate(alone(), "--baseline=policy=shaky");
    EXPECT_ROW("policy=cheap,cost", 6, 9.15, 8.48049625, 9.81950375, -2.8, -3.557573751,
               -2.042426249);
}

START_TEST(a_scenario_that_only_some_seeds_have_is_paired_with_those)
{
    const struct run *run = replicate(alone(), "--knob=1");
    expect_string(run, "baseline", "policy=usual");
    EXPECT_ROW("policy=cheap,cost", 3, 8.766666667, 7.248833453, 10.28449988, -0.8, -0.8, -0.8);
    EXPECT_ROW("base,cost", 3, 10.8, 9.309517373, 12.29048263, 0, 0, 0);
    expect_text(run->out, "policy=cheap *(3 of 6 seeds)");
}

START_TEST(a_single_scenario_shows_its_means)
{
    const struct run *run = replicate(alone(), "--choose=policy=cheap");
    expect_text(run->out, "means   of policy=cheap over 6 seeds, with 95% intervals");
    expect_text(run->out, "cost = 9.150  (8.480 to 9.820)");
}

START_TEST(a_baseline_names_no_seed)
{
    expect_error(expect_run(STATUS_USAGE, toy_model(shop), alone(),
                            "--replications=2 --baseline=policy=dear/seed=2"),
                 "the baseline of its own seed; leave out seed=2");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("intervals");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, intervals_agree_with_scipy);
    tcase_add_test(tests, an_unreported_total_is_0_but_an_unreported_mean_is_unknown);
    tcase_add_test(tests, a_seed_whose_baseline_was_dropped_gives_no_difference);
    tcase_add_test(tests, a_scenario_that_only_some_seeds_have_is_paired_with_those);
    tcase_add_test(tests, a_single_scenario_shows_its_means);
    tcase_add_test(tests, a_baseline_names_no_seed);
    return suite;
}
