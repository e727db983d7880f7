/* The comparison of scenarios: --baseline, --summary and the printed ranking. */
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "kernel/base/student.h"
#include "tests/network/expect.h"
#include "tests/network/toy.h"

#define HEADING "scenario,metric,n,mean,low,high,difference,difference_low,difference_high\n"

static const char *const POLICIES[] = {"usual", "cheap", "dear", "broken"};
enum { USUAL, CHEAP, DEAR, BROKEN, POLICY = 0, ROUTE, UNASKED };

static void declare(ramify_setup *setup)
{
    ramify_add_decision(setup, "policy", LENGTH(POLICIES), POLICIES);
    ramify_add_decision(setup, "route", 2, (const char *[]){"north", "east"});
    ramify_add_decision(setup, "unasked", 2, NULL);
}

/* Only the dear policy has a route, and pays a toll on the eastern one. */
static void choose(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    int policy = ramify_decide(lp, POLICY);
    ramify_metric(lp, "cost", (const double[]){10, 7.5, 14, 1}[policy]);
    ramify_metric(lp, "=odd, \"name\"", 1);
    if (policy == DEAR && ramify_decide_indexed(lp, ROUTE, 3))
        ramify_metric(lp, "toll", 2);
    if (policy == BROKEN)
        ramify_drop(lp);
}

static const struct toy shop = {.lps = 2,
                                .lookahead = 1,
                                .end = 4,
                                .first_flags = RAMIFY_DECIDES,
                                .setup = declare,
                                .init = toy_wake_first,
                                .event = choose};

static const struct run *summarise(int status, struct toy toy, const char *options)
{
    return expect_run(status, toy_model(toy), alone(), "--summary=%s %s", scratch("s.csv"),
                      options);
}

/* The parts stand in the text one after another, as they are. The list ends with NULL. */
static void expect_parts(const char *text, const char *const *parts)
{
    for (const char *rest = text; *parts; parts++)
        ck_assert_msg((rest = strstr(rest, *parts)), "no \"%s\" in:\n%s", *parts, text);
}

#define EXPECT_PARTS(text, ...) expect_parts(text, (const char *const[]){__VA_ARGS__, NULL})

/* The reference values are the roots of SciPy 1.10's t.sf(t, degrees) = 0.025. */
START_TEST(quantiles_agree_with_scipy)
{
    static const double known[][2] = {
        {1, 12.706204736175},   {2, 4.3026527297495},     {3, 3.1824463052837},
        {4, 2.7764451051978},   {9, 2.2621571627982},     {30, 2.0422724563012},
        {100, 1.9839715185236}, {255, 1.9693105698499},   {256, 1.9692738896557},
        {399, 1.9659272959209}, {10000, 1.9602012398906}, {1000000, 1.9599663568141}};
    for (int i = 0; i < LENGTH(known); i++)
        ck_assert_double_eq_tol(student_95((size_t)known[i][0]), known[i][1], 1e-11);
}

START_TEST(one_seed_gives_differences_without_intervals)
{
    const struct run *run =
        expect_run(0, toy_model(shop), calm(_i, 2), "--summary=%s", scratch("s.csv"));
    const char *odd = "\"'=odd, \"\"name\"\"\"";
    ck_assert_str_eq(scratch_read("s.csv"),
                     format_text(HEADING "policy=broken,%s,0,,,,,,\n"
                                         "policy=broken,cost,0,,,,,,\n"
                                         "policy=broken,toll,0,,,,,,\n"
                                         "policy=cheap,%s,1,1,,,0,,\n"
                                         "policy=cheap,cost,1,7.5,,,-2.5,,\n"
                                         "policy=cheap,toll,1,0,,,0,,\n"
                                         "policy=dear/route.3=east,%s,1,1,,,0,,\n"
                                         "policy=dear/route.3=east,cost,1,14,,,4,,\n"
                                         "policy=dear/route.3=east,toll,1,2,,,2,,\n"
                                         "policy=dear/route.3=north,%s,1,1,,,0,,\n"
                                         "policy=dear/route.3=north,cost,1,14,,,4,,\n"
                                         "policy=dear/route.3=north,toll,1,0,,,0,,\n"
                                         "policy=usual,%s,1,1,,,0,,\n"
                                         "policy=usual,cost,1,10,,,0,,\n"
                                         "policy=usual,toll,1,0,,,0,,\n",
                                 odd, odd, odd, odd, odd));
    expect_string(run, "baseline", "policy=usual");
    EXPECT_PARTS(run->out, "compare 5 scenarios, by their difference from policy=usual\n"
                           "  cost                         difference   value\n"
                           "    policy=cheap                   -2.500   7.500\n"
                           "    policy=usual                 baseline  10.000\n"
                           "    policy=dear/route.3=east       +4.000  14.000\n");
    EXPECT_PARTS(run->out, "no difference in =odd, \"name\"\ncaution one seed cannot tell");
    expect_text(run->out, "caution the best of 4 looks better than it is");
}

START_TEST(a_baseline_takes_the_first_open_choice_of_what_it_does_not_name)
{
    const char *const cases[][2] = {
        {"--baseline=base", "policy=usual"},
        {"--choose=policy=dear,cheap", "policy=cheap"},
        {"--baseline=policy=dear", "policy=dear/route.3=north"},
        {"--baseline=route=east/policy=dear", "policy=dear/route.3=east"},
        {"--baseline=route=east/route.3=north/policy=dear", "policy=dear/route.3=north"},
        {"--baseline=policy=dear/route.3=east", "policy=dear/route.3=east"}};
    for (int i = 0; i < LENGTH(cases); i++) {
        const struct run *run = summarise(0, shop, cases[i][0]);
        expect_string(run, "baseline", cases[i][1]);
        ck_assert_int_eq(occurrences(run->err, "warning"), strstr(cases[i][0], "=east/route") != 0);
    }
    EXPECT_PARTS(scratch_read("s.csv"), "policy=cheap,toll,1,0,,,-2,,\n");
}

START_TEST(an_unknown_baseline_is_refused_before_the_run)
{
    const char *const cases[][2] = {
        {"--baseline=polcy=dear", "--baseline: this run has no decision polcy; its decisions are: "
                                  "policy, route, unasked"},
        {"--baseline=policy=free", "no choice free; its choices are: usual, cheap, dear, broken"},
        {"--baseline=cheap", "--baseline cannot be 'cheap'; give one scenario's name"},
        {"--baseline=policy=cheap,dear", "give one scenario's name"},
        {"--baseline=policy=cheap/policy=dear", "answers the decision policy twice"},
        {"--baseline=policy=dear --choose=policy=usual,cheap",
         "--choose leaves out policy=dear; add that choice, or take one of: usual, cheap"},
        {"--baseline=route.3=east --choose=route=north", "--choose leaves out route=east"},
        {"--baseline=route=east --choose=route.3=north", "--choose leaves out route.3=east"},
        {"--baseline=knob@1=3 --vary=knob=1,2@1", "no choice 3; its choices are: 1, 2"}};
    scratch_file("s.csv", "earlier");
    for (int i = 0; i < LENGTH(cases); i++) {
        expect_error(summarise(STATUS_USAGE, shop, cases[i][0]), cases[i][1]);
        ck_assert_str_eq(scratch_read("s.csv"), "earlier");
    }
    expect_error(
        summarise(STATUS_USAGE, (struct toy){.lps = 1, .event = toy_tick}, "--baseline=a=b"),
        "no decision a; its decisions are: none");
}

START_TEST(a_baseline_that_turns_out_wrong_costs_no_results)
{
    const struct run *run = summarise(0, shop, "--baseline=unasked=1/policy=cheap");
    expect_text(run->err, "warning: --baseline answers the decision unasked, which was never "
                          "asked*the baseline is policy=cheap");
    EXPECT_PARTS(scratch_read("s.csv"), "policy=usual,cost,1,10,,,2.5,,\n");
    run = summarise(0, shop, "--baseline=policy=broken");
    expect_text(run->out, "the baseline policy=broken did not run to its end; name another");
    EXPECT_PARTS(scratch_read("s.csv"), "policy=usual,cost,1,10,,,,,\n");
}

static void declare_many(ramify_setup *setup)
{
    ramify_add_decision(setup, "way", 300, NULL);
}

/* The ways are shuffled, and differ in the eleventh digit. */
static void choose_among_many(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    int way = ramify_decide(lp, 0);
    ramify_metric(lp, "hours", 4960856000.5 + ((way * 7 + 100) % 300) / 16.0);
    ramify_metric(lp, "rare", way == 42);
}

START_TEST(a_long_list_shows_its_extremes_with_enough_digits)
{
    struct toy toy = shop;
    toy.setup = declare_many;
    toy.event = choose_among_many;
    const struct run *run = expect_run(0, toy_model(toy), alone(), "--seed=1");
    EXPECT_PARTS(run->out, "value\n    way=200       -6.25  4960856000.50\n",
                 "    way=72        -6.00  4960856000.75\n"
                 "    ... 289 more\n"
                 "    way=0      baseline  4960856006.75\n"
                 "    way=285      +12.19  4960856018.94\n",
                 "    way=157      +12.44  4960856019.19\n"
                 "    of all 299: 100 lower, 199 higher, 0 equal\n",
                 "    way=42          +1      1\n"
                 "    of all 299: 0 lower, 1 higher, 298 equal\n",
                 "rest    --summary FILE writes every scenario and measure\nendings 300 drained\n");
}

static void pass_gates(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    for (uint32_t gate = 0; gate < 5; gate++)
        ramify_metric(lp, "toll", ramify_decide_indexed(lp, ROUTE, gate) << gate);
}

START_TEST(long_names_keep_only_what_differs_from_the_baseline)
{
    struct toy toy = shop;
    toy.event = pass_gates;
    EXPECT_PARTS(summarise(0, toy, "")->out, "the answers that they share are left out\n",
                 "    (no change) ", "baseline      0\n    route.0=east ",
                 "+1      1\n    route.1=east ",
                 "\n    route.0=east/route.1=east/route.2=east/route.3=east/route.4=east\n    ",
                 "+31     31\n");
}

static void measure(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    if (ramify_decide(lp, POLICY) == USUAL)
        return;
    ramify_observe(lp, "wait", 1);
    ramify_observe(lp, "wait", 3);
    ramify_level(lp, "queue", 2);
}

START_TEST(observations_and_levels_have_a_row_for_each_field)
{
    struct toy toy = shop;
    toy.event = measure;
    summarise(0, toy, "--choose=policy=usual,cheap");
    const char *const rows[] = {"cheap,queue,1,1.5,,,1.5,,", "cheap,queue.final,1,2,,,2,,",
                                "cheap,wait,1,2,,,,,",       "cheap,wait.count,1,2,,,2,,",
                                "cheap,wait.most,1,3,,,,,",  "usual,queue,1,0,,,0,,",
                                "usual,wait,0,,,,,,",        "usual,wait.count,1,0,,,0,,"};
    for (int i = 0; i < LENGTH(rows); i++)
        EXPECT_PARTS(scratch_read("s.csv"), format_text("\npolicy=%s\n", rows[i]));
}

START_TEST(the_file_is_kept_as_safely_as_the_statistics)
{
    const char *path = scratch_file("s.csv", "earlier");
    expect_error(summarise(STATUS_USAGE, shop, format_text("--stats=%s", path)),
                 "--summary: * is the file of --stats too");
    expect_error(summarise(STATUS_USAGE, shop, format_text("--input=%s", path)),
                 "--summary: * is the input of --input, and would be lost");
    expect_error(summarise(STATUS_USAGE, shop, format_text("--summary=%s", scratch("no/s.csv"))),
                 "--summary: cannot write");
    expect_error(
        summarise(STATUS_USAGE, shop,
                  format_text("--output=%s --summary=%s", scratch(""), scratch("rows.csv"))),
        "is one of the tables of --output");
    summarise(STATUS_SAVED, shop, format_text("--checkpoint=%s --stop-at=0.5", scratch("saved")));
    ck_assert(!scratch_read("s.csv"));
    ck_assert_str_eq(scratch_read("s.csv.earlier-1"), "earlier");
    summarise(0, shop, format_text("--resume=%s --baseline=policy=cheap", scratch("saved")));
    EXPECT_PARTS(scratch_read("s.csv"), "policy=usual,cost,1,10,,,2.5,,\n");
    ck_assert(!scratch_read("s.csv.earlier-1") && !scratch_read("s.csv.partial"));
}

START_TEST(a_full_disk_fails_the_run_but_leaves_the_statistics)
{
    const struct run *run = expect_run(STATUS_FAILED, toy_model(shop), alone(),
                                       "--summary=/dev/full --stats=%s", scratch("s.json"));
    expect_error(run, "cannot write /dev/full: No space left on device");
    expect_text(scratch_read("s.json"), "\"cost\": 7.5");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("comparison");
    TCase *tests = simulated_case(suite);
    tcase_add_test(tests, quantiles_agree_with_scipy);
    add_in_every_mode(tests, one_seed_gives_differences_without_intervals);
    tcase_add_test(tests, a_baseline_takes_the_first_open_choice_of_what_it_does_not_name);
    tcase_add_test(tests, an_unknown_baseline_is_refused_before_the_run);
    tcase_add_test(tests, a_baseline_that_turns_out_wrong_costs_no_results);
    tcase_add_test(tests, a_long_list_shows_its_extremes_with_enough_digits);
    tcase_add_test(tests, long_names_keep_only_what_differs_from_the_baseline);
    tcase_add_test(tests, observations_and_levels_have_a_row_for_each_field);
    tcase_add_test(tests, the_file_is_kept_as_safely_as_the_statistics);
    if (access("/dev/full", W_OK) == 0)
        tcase_add_test(tests, a_full_disk_fails_the_run_but_leaves_the_statistics);
    return suite;
}
