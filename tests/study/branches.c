/* --drop, and --vary in one branch. Each scenario is set against a plain run. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { WEATHER, ROUTE };

static void declare(ramify_setup *setup)
{
    ramify_add_decision(setup, "weather", 2, (const char *[]){"calm", "storm"});
    ramify_add_decision(setup, "route", 3, (const char *[]){"north", "east", "south"});
}

/* LP 0 asks for the weather at time 3. Only in a storm does the last LP ask for a route, at 6. */
static void sail(ramify_lp *lp, void *state, const ramify_event *event)
{
    uint64_t *sum = state;
    if (event->type) {
        *sum += (uint64_t)ramify_decide(lp, ROUTE);
        return;
    }
    if (ramify_self(lp) == 0 && ramify_now(lp) == 3 && ramify_decide(lp, WEATHER))
        ramify_send(lp, ramify_lps(lp) - 1, 3, 1, 0);
    if (ramify_self(lp) == 1)
        ramify_record(lp, TOY_ROWS, "%g", ramify_number(lp, TOY_KNOB));
    *sum += (uint64_t)ramify_number(lp, TOY_KNOB);
    toy_pass_on(lp, state, event);
}

static const struct toy sailing = {.lps = 6,
                                   .lookahead = 1,
                                   .end = 12,
                                   .first_flags = RAMIFY_DECIDES,
                                   .other_flags = RAMIFY_DECIDES,
                                   .setup = declare,
                                   .init = toy_wake_all,
                                   .event = sail};

/* `expected` has NAME for each scenario that is as its plain run, and NAME@T for a dropped one. */
static void expect_tree(const struct run *run, struct toy toy, const char *expected)
{
    const char *found = "";
    for (size_t i = 0; i < json_array_size(run_value(run, "scenarios")); i++) {
        const char *name = run_text(run, format_text("scenarios.%zu.name", i));
        const char *digest = run_text(run, format_text("scenarios.%zu.digest", i));
        found = format_text("%s%s%s", found, i ? " " : "", name);
        if (!digest)
            found =
                format_text("%s@%g", found, run_number(run, format_text("scenarios.%zu.time", i)));
        else
            expect_string(expect_run(0, toy_model(toy), alone(), "--choose=%s", name),
                          "scenarios.0.digest", digest);
    }
    ck_assert_str_eq(found, expected);
}

START_TEST(a_drop_spares_the_scenarios_that_never_give_its_answer)
{
    expect_tree(expect_run(0, toy_model(sailing), rough(_i, 3, 1),
                           "--drop=route=north@8 --output=%s", scratch("out")),
                sailing,
                "route=east/weather=storm route=north/weather=storm@8 route=south/weather=storm "
                "weather=calm");
    const char *rows = scratch_read("out/rows.csv");
    ck_assert_int_eq(occurrences(rows, "route=north"), 7);
    ck_assert_int_eq(occurrences(rows, "route=east"), 11);
}

START_TEST(a_scenario_that_answers_later_is_dropped_then)
{
    expect_tree(expect_run(0, toy_model(sailing), rough(_i, 3, 2),
                           "--drop=route=east..south@1 --drop=weather=calm@0 --split-every=9"),
                sailing,
                "route=east/weather=storm@6 route=north/weather=storm route=south/weather=storm@6 "
                "weather=calm@3");
}

START_TEST(a_variation_branches_only_the_scenarios_of_its_name)
{
    expect_tree(expect_run(0, toy_model(sailing), rough(_i, 3, 3),
                           "--vary=route=north/knob=1,2@7 --vary=knob@7=2/knob=3@9 "
                           "--drop=route=south@7"),
                sailing,
                "knob@7=1/route=north/weather=storm knob@7=2/knob@9=3/route=north/weather=storm "
                "route=east/weather=storm route=south/weather=storm@7 weather=calm");
}

START_TEST(a_resumed_run_keeps_both_and_may_get_more)
{
    const char *saved = scratch("saved");
    expect_run(75, toy_model(sailing), rough(_i, 3, 4),
               "--vary=weather=calm/knob=1,2@4 --drop=route=east@9 --checkpoint=%s --stop-at=8",
               saved);
    expect_error(
        expect_run(2, toy_model(sailing), alone(), "--resume=%s --drop=route=south@5", saved),
        "--drop route=south@5: the checkpoint has reached time 7");
    expect_tree(expect_run(0, toy_model(sailing), rough(_i, 2, 5),
                           "--resume=%s --drop=route=east@9 --drop=knob@4=1@10", saved),
                sailing,
                "knob@4=1/weather=calm@10 knob@4=2/weather=calm route=east/weather=storm@9 "
                "route=north/weather=storm route=south/weather=storm");
}

static void stop_early(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    if (ramify_now(lp) == 3 && ramify_number(lp, TOY_KNOB) == 1)
        ramify_stop(lp);
}

START_TEST(a_scenario_that_has_stopped_keeps_its_result)
{
    struct toy toy = {.lps = 4, .end = 12, .notice = 1, .init = toy_wake_all, .event = stop_early};
    expect_tree(expect_run(0, toy_model(toy), rough(_i, 2, 6), "--vary=knob=1,2@2 --drop=base@4"),
                toy, "knob@2=1 knob@2=2@4");
}

static void fail_at_four(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    if (ramify_now(lp) == 4)
        ramify_fail(lp, "too late to matter");
}

START_TEST(a_drop_comes_before_a_failure_of_its_tick)
{
    struct toy toy = {.lps = 4, .end = 12, .init = toy_wake_all, .event = fail_at_four};
    expect_tree(expect_run(0, toy_model(toy), rough(_i, 2, 7), "--drop=base@4"), toy, "base@4");
}

START_TEST(a_drop_saves_the_work)
{
    struct toy toy = {.lps = 4, .end = 1e6, .init = toy_wake_all, .event = toy_tick};
    const struct run *run =
        expect_run(0, toy_model(toy), alone(), "--replications=3 --drop=seed=1..3@5");
    expect_string(run, "ended", "dropped");
    ck_assert_double_lt(run_number(run, "events.executed"), 1e6);
}

START_TEST(a_name_that_no_scenario_has_gets_a_warning)
{
    const struct run *run =
        expect_run(0, toy_model(sailing), alone(),
                   "--vary=route=east/knob=1,2@6 --drop=weather=calm/route=east@1");
    expect_text(run->err,
                "--vary knob@6 changed nothing: no scenario had given the answers route=east");
    expect_text(run->err, "--drop weather=calm/route=east@1 dropped nothing");
    ck_assert_uint_eq(json_array_size(run_value(run, "scenarios")), 4);
}

static void read_knob_once(ramify_lp *lp, void *state, const ramify_event *event)
{
    if (ramify_self(lp) == ramify_lps(lp) - 1 && ramify_now(lp) == 5)
        *(uint64_t *)state += (uint64_t)ramify_number(lp, TOY_KNOB);
    toy_pass_on(lp, state, event);
}

static int warnings_of_unread(int status, struct machine machine, const char *options)
{
    struct toy toy = sailing;
    toy.event = read_knob_once;
    return occurrences(expect_run(status, toy_model(toy), machine, "%s", options)->err,
                       "changed nothing: no handler read");
}

START_TEST(a_variation_that_no_handler_reads_gets_a_warning)
{
    static const char *const forms[] = {"--vary=knob=1", "--vary=knob=1,2",
                                        "--split-every=3 --replications=2 --vary=knob=1,2,3"};
    for (int i = 0; i < LENGTH(forms); i++) {
        ck_assert_int_eq(warnings_of_unread(0, calm(_i, 2), format_text("%s@5", forms[i])), 0);
        ck_assert_int_eq(warnings_of_unread(0, calm(_i, 2), format_text("%s@6", forms[i])), 1);
    }
}

START_TEST(a_resumed_run_warns_only_of_what_it_has_seen)
{
    const char *saved = scratch("saved");
    const char *save = "--vary=knob=1,2@4 --vary=knob=3@9 --stop-at=8 --checkpoint=";
    ck_assert_int_eq(warnings_of_unread(75, calm(_i, 2), format_text("%s%s", save, saved)), 0);
    ck_assert_int_eq(
        warnings_of_unread(0, calm(_i, 2), format_text("--resume=%s --vary=knob=4@10", saved)), 2);
}

START_TEST(a_breakpoint_names_the_chosen_scenario)
{
    const struct run *run =
        expect_run(0, toy_model(sailing), alone(), "--choose=weather=calm --break=1@5");
    expect_text(run->err, "in scenario weather=calm (process");
}

static const char *const mistakes[][2] = {
    {"--drop=route=north", "--drop cannot be 'route=north'; give a scenario's name and a time"},
    {"--drop=north@3", "--drop cannot be 'north'; give DECISION=CHOICE"},
    {"--drop=rout=north@3", "--drop: this run has no decision rout; its decisions are: weather"},
    {"--drop=route=south..north@3", "the decision route has no choice south..north"},
    {"--drop=route=north@12", "--drop route=north@12: the run ends at 12"},
    {"--replications=2 --drop=seed=two@3", "seed=two names no seeds"},
    {"--vary=route=west/knob=1@3", "--vary: the decision route has no choice west"},
    {"--vary=knob=1,2@5 --vary=knob@5=1/knob=3@4", "its branch knob@5=1 does not exist yet"},
    {"--vary=route=east/knob=1@7 --vary=route=north/knob=2@7", "twice at time 7*another time"}};

START_TEST(a_mistake_is_refused)
{
    expect_error(expect_run(2, toy_model(sailing), alone(), "%s", mistakes[_i][0]),
                 mistakes[_i][1]);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("branches");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, a_drop_spares_the_scenarios_that_never_give_its_answer);
    add_in_every_mode(tests, a_scenario_that_answers_later_is_dropped_then);
    add_in_every_mode(tests, a_variation_branches_only_the_scenarios_of_its_name);
    add_in_every_mode(tests, a_resumed_run_keeps_both_and_may_get_more);
    add_in_every_mode(tests, a_scenario_that_has_stopped_keeps_its_result);
    add_in_every_mode(tests, a_drop_comes_before_a_failure_of_its_tick);
    tcase_add_test(tests, a_drop_saves_the_work);
    tcase_add_test(tests, a_name_that_no_scenario_has_gets_a_warning);
    add_in_every_mode(tests, a_variation_that_no_handler_reads_gets_a_warning);
    add_in_every_mode(tests, a_resumed_run_warns_only_of_what_it_has_seen);
    tcase_add_test(tests, a_breakpoint_names_the_chosen_scenario);
    tcase_add_loop_test(tests, a_mistake_is_refused, 0, LENGTH(mistakes));
    return suite;
}
