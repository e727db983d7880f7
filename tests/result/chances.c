/* Decisions with chances: weights, and the means by weight. */
#include <math.h>
#include <stdlib.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { WEATHER, ROUTE, LEAK, CALM = 0, STORM, FLOOD };

static double weather_chances[3];

static void declare(ramify_setup *setup)
{
    ramify_add_decision(setup, "weather", 3, (const char *[]){"calm", "storm", "flood"});
    ramify_add_decision(setup, "route", 2, (const char *[]){"north", "south"});
    ramify_add_decision(setup, "leak", 2, NULL);
    ramify_set_chances(setup, WEATHER, weather_chances);
    ramify_set_chances(setup, LEAK, (const double[]){0.75, 0.25});
}

/* Only a storm raises the question of a route. The southern one has two places that may leak. */
static void travel(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    int weather = ramify_decide(lp, WEATHER);
    ramify_metric(lp, "luck", ramify_uniform(ramify_random(lp)));
    if (weather == FLOOD)
        ramify_drop(lp);
    if (weather == CALM)
        ramify_metric(lp, "cost", 8);
    else if (!ramify_decide(lp, ROUTE))
        ramify_metric(lp, "cost", 40);
    else if (ramify_decide_indexed(lp, LEAK, 1) && ramify_decide_indexed(lp, LEAK, 2))
        ramify_metric(lp, "cost", 64);
    if (weather == STORM)
        ramify_observe(lp, "delay", 3);
}

static const ramify_model *voyage(double calm, double storm, double flood)
{
    memcpy(weather_chances, (const double[]){calm, storm, flood}, sizeof weather_chances);
    return toy_model((struct toy){.lps = 2,
                                  .lookahead = 1,
                                  .end = 4,
                                  .first_flags = RAMIFY_DECIDES,
                                  .setup = declare,
                                  .init = toy_wake_first,
                                  .event = travel});
}

static void expect_row(const char *row)
{
    const char *summary = scratch_read("s.csv");
    ck_assert_msg(strstr(summary, format_text("\n%s", row)), "no %s in:\n%s", row, summary);
}

START_TEST(each_strategy_gets_the_mean_of_the_scenarios_that_agree_with_it)
{
    const struct run *run =
        expect_run(0, voyage(0.75, 0.25, 0), calm(_i, 2), "--summary=%s", scratch("s.csv"));
    expect_row("route=north/chance=*,cost,1,16,,,0,,\n");
    expect_row("route=south/chance=*,cost,1,7,,,-9,,\n");
    expect_row("route=south/chance=*,delay,1,3,");
    expect_row("route=south/chance=*,delay.count,1,0.25,");
    expect_text(run->out, "compare 2 scenarios, by their difference from route=north/chance=");
    const json_t *scenarios = run_value(run, "scenarios");
    const double weights[] = {0.25 * 0.75, 0.25 * 0.25 * 0.75, 0.25 * 0.25 * 0.25, 0.25, 0.75, 0};
    ck_assert_uint_eq(json_array_size(scenarios), LENGTH(weights));
    for (size_t i = 0; i < LENGTH(weights); i++)
        ck_assert_double_eq(
            json_real_value(json_object_get(json_array_get(scenarios, i), "weight")), weights[i]);
}

START_TEST(choosing_makes_the_chances_conditional)
{
    expect_run(0, voyage(0.375, 0.125, 0.5), alone(),
               "--summary=%s --choose=weather=calm,storm --choose=leak.1=1 --baseline=route=south",
               scratch("s.csv"));
    expect_row("route=north/chance=*,cost,1,16,,,6,,\n");
    expect_row("route=south/chance=*,cost,1,10,,,0,,\n");
    expect_text(expect_run(0, voyage(1, 0, 0), alone(), "--choose=weather=storm/route=north")->out,
                "metric  cost = 40");
    expect_error(expect_run(2, voyage(1, 0, 0), alone(), "--choose=weather=storm,flood"),
                 "all have the chance 0*add one that can happen");
}

START_TEST(a_dropped_scenario_that_can_happen_leaves_no_mean)
{
    const struct run *run =
        expect_run(0, voyage(0.5, 0.25, 0.25), alone(), "--summary=%s", scratch("s.csv"));
    expect_row("route=north/chance=*,cost,0,,,,,,\n");
    expect_text(run->out, "caution 2 of 2 such means are missing");
}

START_TEST(means_have_intervals_and_do_not_depend_on_batches)
{
    const ramify_model *model = voyage(0.7, 0.3, 0);
    const char *options = format_text("--replications=5 --summary=%s", scratch("s.csv"));
    expect_run(0, model, alone(), "%s", options);
    const char *whole = scratch_read("s.csv");
    double mean, low, high;
    const char *row = strstr(whole, "route=south/chance=*,luck,5,");
    ck_assert_ptr_nonnull(row);
    char *next = strstr(row, ",5,") + 2;
    mean = strtod(next + 1, &next), low = strtod(next + 1, &next), high = strtod(next + 1, NULL);
    ck_assert(0 < mean && mean < 1 && low < mean && mean < high);
    expect_run_with(0, model, rough(SYNC_TIMEWARP, 4, (uint64_t)_i + 1),
                    format_text("%s --teams=2 --split-every=1", options));
    ck_assert_str_eq(scratch_read("s.csv"), whole);
}

START_TEST(chances_that_are_no_probabilities_are_refused)
{
    expect_error(
        expect_run(2, voyage(0.5, 0.3, 0.1), alone(), "--quiet"),
        "the chances of the decision weather add up to 0.9, not to 1; *divide each by their sum");
    expect_error(expect_run(2, voyage(1.5, -0.5, 0), alone(), "--quiet"),
                 "the chance of weather=storm is -0.5; give one from 0 to 1");
    expect_error(expect_run(2, voyage(1, 0, NAN), alone(), "--quiet"),
                 "the chance of weather=flood is");
    expect_run(0, voyage(0.333333, 0.333333, 0.333333), alone(), "--quiet");
}

enum { SITES = 17 };

static void declare_sites(ramify_setup *setup)
{
    double chances[SITES];
    for (int i = 0; i < SITES; i++)
        chances[i] = 1.0 / SITES;
    ramify_set_chances(setup, ramify_add_decision(setup, "site", SITES, NULL), chances);
    ramify_add_decision(setup, "repair", 2, NULL);
}

static void repair(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    ramify_metric(lp, "cost", ramify_decide_indexed(lp, 1, (uint32_t)ramify_decide(lp, 0)));
}

START_TEST(too_many_strategies_get_a_warning)
{
    const ramify_model *model = toy_model((struct toy){.lps = 1,
                                                       .first_flags = RAMIFY_DECIDES,
                                                       .setup = declare_sites,
                                                       .init = toy_wake_first,
                                                       .event = repair});
    expect_text(expect_run(0, model, alone(), "--quiet")->err,
                "warning: there are no means by weight*--choose");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("chances");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, each_strategy_gets_the_mean_of_the_scenarios_that_agree_with_it);
    tcase_add_test(tests, choosing_makes_the_chances_conditional);
    tcase_add_test(tests, a_dropped_scenario_that_can_happen_leaves_no_mean);
    tcase_add_loop_test(tests, means_have_intervals_and_do_not_depend_on_batches, 0, 4);
    tcase_add_test(tests, chances_that_are_no_probabilities_are_refused);
    tcase_add_test(tests, too_many_strategies_get_a_warning);
    return suite;
}
