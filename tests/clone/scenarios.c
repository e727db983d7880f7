/* Scenarios that split, merge, fail and are dropped, and how they are reported. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { LIGHT };
enum { RED, AMBER, GREEN };
enum { TICK, SET };

static void declare(ramify_setup *setup)
{
    ramify_add_decision(setup, "light", 3, (const char *[]){"red", "amber", "green"});
    ramify_add_decision(setup, "gear", 2, NULL);
}

/* Every LP ticks once a unit, and LP 0 acts on the decision at time 5. */
static const ramify_model *crossing(void (*event)(ramify_lp *, void *, const ramify_event *),
                                    unsigned other_flags)
{
    return toy_model((struct toy){.lps = 3,
                                  .lookahead = 0.5,
                                  .end = 100,
                                  .notice = 1,
                                  .first_flags = RAMIFY_DECIDES,
                                  .other_flags = other_flags,
                                  .setup = declare,
                                  .init = toy_wake_all,
                                  .event = event});
}

static bool is_turn(const ramify_lp *lp, const ramify_event *event, double time)
{
    return event->type == TICK && ramify_self(lp) == 0 && ramify_now(lp) == time;
}

static void set_own_and_next(ramify_lp *lp, uint64_t *setting, uint64_t value)
{
    *setting = value;
    *(uint64_t *)ramify_send(lp, 1, 0.5, SET, sizeof value) = value;
}

/* LPs 0 and 1 hold the choice from time 5 to time 10. LP 2 never learns it. */
static void remember_briefly(ramify_lp *lp, void *state, const ramify_event *event)
{
    if (event->type == SET) {
        *(uint64_t *)state = *(const uint64_t *)event->payload;
        return;
    }
    if (is_turn(lp, event, 5))
        set_own_and_next(lp, state, 1 + (uint64_t)ramify_decide(lp, LIGHT));
    if (is_turn(lp, event, 10))
        set_own_and_next(lp, state, 0);
    ramify_send(lp, ramify_self(lp), 1, TICK, 0);
    ramify_metric(lp, "held", (double)*(uint64_t *)state);
}

static void expect_scenario_as_if_alone(const struct run *run, int index, const ramify_model *model)
{
    const char *name = run_text(run, format_text("scenarios.%d.name", index));
    const struct run *plain = expect_run(0, model, alone(), "--choose=%s", name);
    ck_assert_msg(json_equal(run_value(run, format_text("scenarios.%d", index)),
                             run_value(plain, "scenarios.0")),
                  "%s differs from its plain run", name);
}

START_TEST(clones_whose_states_become_equal_merge_again)
{
    const ramify_model *model = crossing(remember_briefly, 0);
    const struct run *run = expect_run(0, model, rough(_i, 3, _i), " ");
    ck_assert_double_ge(run_number(run, "clones.active"), 2);
    ck_assert_double_ge(run_number(run, "clones.passive"), 2);
    ck_assert_double_ge(run_number(run, "clones.merged"), 4);
    /* One scenario has 299 events. Two LPs run about 6 of them apart, in two further scenarios. */
    expect_number(run, "events.alone", 3 * 299);
    ck_assert_double_le(run_number(run, "events.committed"), 299 + 2 * 2 * 8);
    for (int i = 0; i < 3; i++)
        expect_scenario_as_if_alone(run, i, model);
    expect_number(run, "scenarios.1.metrics.held", 2 * 5 * (1 + GREEN));
}

START_TEST(entire_cloning_never_merges_and_gives_the_same_result)
{
    const ramify_model *model = crossing(remember_briefly, 0);
    const struct run *run = expect_run(0, model, rough(_i, 3, _i), "--cloning=entire");
    expect_number(run, "clones.merged", 0);
    ck_assert_double_gt(run_number(run, "events.committed"), 2 * 299);
    expect_same_result(run, expect_run(0, model, alone(), " "));
}

/* --knob says what becomes of amber at time 8. */
enum { FAILS, IS_DROPPED, STOPS };

static void end_amber(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_pass_on(lp, state, event);
    if (ramify_self(lp) == 2 && (ramify_now(lp) == 7 || ramify_now(lp) == 50))
        ramify_record(lp, TOY_ROWS, "%d", 1);
    if (!is_turn(lp, event, 8) || ramify_decide(lp, LIGHT) != AMBER)
        return;
    if (ramify_number(lp, TOY_KNOB) == FAILS)
        ramify_fail(lp, "too late to brake");
    if (ramify_number(lp, TOY_KNOB) == IS_DROPPED)
        ramify_drop(lp);
    ramify_stop(lp);
}

static const struct run *expect_only_amber_ends(int status, enum sync sync, int how,
                                                const char *ended)
{
    const ramify_model *model = crossing(end_amber, 0);
    const struct run *run = expect_run(status, model, rough(sync, 3, how), "--knob=%d --output=%s",
                                       how, scratch("out"));
    expect_string(run, "scenarios.0.name", "light=amber");
    expect_string(run, "scenarios.0.ended", ended);
    for (int i = 1; i < 3; i++) {
        expect_number(run, format_text("scenarios.%d.events", i), 3 * 99);
        expect_scenario_as_if_alone(run, i, model);
    }
    ck_assert_str_eq(scratch_read("out/rows.csv"), "scenario,time,lp,value\n"
                                                   "light=amber,7,2,1\n"
                                                   "light=green,7,2,1\nlight=green,50,2,1\n"
                                                   "light=red,7,2,1\nlight=red,50,2,1\n");
    return run;
}

START_TEST(one_scenario_fails_while_its_siblings_finish)
{
    const struct run *run = expect_only_amber_ends(1, _i, FAILS, "failed");
    expect_error(run, "scenario light=amber: LP 0 (first) at time 8,*too late to brake");
    ck_assert(json_is_null(run_value(run, "scenarios.0.digest")));
}

START_TEST(a_dropped_scenario_has_no_digest_and_does_not_fail_the_run)
{
    const struct run *run = expect_only_amber_ends(0, _i, IS_DROPPED, "dropped");
    ck_assert(json_is_null(run_value(run, "scenarios.0.digest")));
    ck_assert_str_eq(run->err, "");
}

START_TEST(a_stop_ends_only_its_own_scenario)
{
    expect_number(expect_only_amber_ends(0, _i, STOPS, "stopped"), "scenarios.0.events", 3 * 8);
}

START_TEST(an_irreversible_lp_that_would_need_a_clone_is_an_error)
{
    const ramify_model *model = crossing(remember_briefly, RAMIFY_IRREVERSIBLE);
    const struct run *run = expect_run(1, model, rough(_i, 3, _i), " ");
    expect_text(run->err, "LP 1 (other) at time 5.5,*irreversible LP cannot be cloned*--choose");
    expect_run(0, model, rough(_i, 3, _i), "--choose=light=green");
}

static void read_the_knob(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    if (ramify_self(lp) == 2)
        ramify_metric(lp, "knob", ramify_number(lp, TOY_KNOB));
}

START_TEST(an_irreversible_lp_cannot_read_a_varied_parameter)
{
    const struct run *run = expect_run(1, crossing(read_the_knob, RAMIFY_IRREVERSIBLE),
                                       rough(_i, 3, _i), "--vary=knob=1,2@20");
    expect_text(run->err, "LP 2 (other) at time 20,*irreversible*knob@20");
}

START_TEST(a_parameter_varies_from_its_time_on)
{
    const struct run *run = expect_run(0, crossing(read_the_knob, 0), rough(_i, 3, _i),
                                       "--knob=1 --vary=knob=0.5,10@20");
    expect_string(run, "scenarios.0.name", "knob@20=0.5");
    expect_number(run, "scenarios.0.metrics.knob", 19 + 80 * 0.5);
    expect_number(run, "scenarios.1.metrics.knob", 19 + 80 * 10);
}

static void choose_gear_on_green(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    if (is_turn(lp, event, 5))
        ramify_metric(lp, "wait", 10.5 * (GREEN - ramify_decide(lp, LIGHT)));
    if (is_turn(lp, event, 6) && ramify_decide(lp, LIGHT) == GREEN)
        ramify_metric(lp, "speed", 30 + ramify_decide(lp, 1));
}

START_TEST(the_summary_shows_the_tree_with_metrics_side_by_side)
{
    const struct run *run = expect_run(0, crossing(choose_gear_on_green, 0), rough(_i, 3, _i), " ");
    expect_string(run, "scenarios.1.name", "gear=1/light=green");
    const char *digest = run_text(run, "scenarios.0.digest");
    const char *tree = format_text(
        "scenario                      ended       its digest               speed          wait\n"
        "  light=amber                 end-time    %1$s             -          10.5\n"
        "  light=green\n"
        "    gear=0                    end-time    %1$s            30             0\n"
        "    gear=1                    end-time    %1$s            31             0\n"
        "  light=red                   end-time    %1$s             -            21\n",
        digest);
    ck_assert_msg(strstr(run->out, tree), "%s", run->out);
    expect_text(run->out, "shared  7?.?% of the 1188 events that 4 separate runs would take");
}

/* LP 0 asks about green at time 5, and about the second gear of the decision gear.7 at time 6. */
static void ask_whether(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    if (is_turn(lp, event, 5))
        ramify_metric(lp, "go", ramify_chosen(lp, LIGHT, GREEN));
    if (is_turn(lp, event, 6) && !ramify_chosen(lp, LIGHT, RED))
        ramify_metric(lp, "fast", ramify_chosen_indexed(lp, 1, 7, 1));
}

static void ask_which(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    if (is_turn(lp, event, 5))
        ramify_metric(lp, "go", ramify_decide(lp, LIGHT) == GREEN);
    if (is_turn(lp, event, 6) && ramify_decide(lp, LIGHT) != RED)
        ramify_metric(lp, "fast", ramify_decide_indexed(lp, 1, 7) == 1);
}

START_TEST(asking_about_one_choice_gives_the_result_of_deciding)
{
    static const char *const options[] = {" ", "--check", "--cloning=entire",
                                          "--choose=light=red,amber", "--choose=light=amber,green"};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        const struct run *which = expect_run(0, crossing(ask_which, 0), alone(), "%s", options[i]);
        expect_same_result(
            expect_run(0, crossing(ask_whether, 0), rough(_i, 3, _i), "%s", options[i]), which);
    }
}

static void declare_many(ramify_setup *setup)
{
    ramify_add_decision(setup, "spot", 1000, NULL);
}

/* --knob is the choice to ask about. */
static void ask_about_the_knob(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state;
    (void)event;
    ramify_metric(lp, "hit", ramify_chosen(lp, 0, (int)ramify_number(lp, TOY_KNOB)));
}

static const ramify_model *lone_asker(unsigned flags)
{
    return toy_model((struct toy){.lps = 1,
                                  .end = 10,
                                  .first_flags = flags,
                                  .setup = declare_many,
                                  .init = toy_wake_all,
                                  .event = ask_about_the_knob});
}

START_TEST(asking_about_one_of_many_choices_splits_in_two)
{
    const struct run *run = expect_run(0, lone_asker(RAMIFY_DECIDES), alone(), "--knob=999");
    expect_number(run, "events.alone", 1000);
    expect_number(run, "events.committed", 2);
    expect_number(run, "scenarios.998.metrics.hit", 0);
    expect_number(run, "scenarios.999.metrics.hit", 1);
}

START_TEST(an_irreversible_lp_may_ask_only_what_its_scenarios_agree_on)
{
    const ramify_model *model = lone_asker(RAMIFY_DECIDES | RAMIFY_IRREVERSIBLE);
    expect_number(expect_run(0, model, alone(), "--knob=5 --choose=spot=5"),
                  "scenarios.0.metrics.hit", 1);
    expect_number(expect_run(0, model, alone(), "--knob=5 --choose=spot=4,6"),
                  "scenarios.1.metrics.hit", 0);
    expect_text(expect_run(1, model, alone(), "--knob=5 --choose=spot=5,6")->err,
                "irreversible LP cannot be cloned*spot*--choose");
}

START_TEST(a_wrong_question_about_a_choice_is_an_error)
{
    expect_error(expect_run(1, lone_asker(RAMIFY_DECIDES), alone(), "--knob=1000"),
                 "spot has no choice number 1000*from 0 to 999");
    expect_error(expect_run(1, lone_asker(0), alone(), "--knob=1"), "spot*RAMIFY_DECIDES");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("scenarios");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, clones_whose_states_become_equal_merge_again);
    add_in_every_mode(tests, entire_cloning_never_merges_and_gives_the_same_result);
    add_in_every_mode(tests, one_scenario_fails_while_its_siblings_finish);
    add_in_every_mode(tests, a_dropped_scenario_has_no_digest_and_does_not_fail_the_run);
    add_in_every_mode(tests, a_stop_ends_only_its_own_scenario);
    add_in_modes(tests, an_irreversible_lp_that_would_need_a_clone_is_an_error, SYNC_SEQUENTIAL,
                 SYNC_HYBRID);
    add_in_modes(tests, an_irreversible_lp_cannot_read_a_varied_parameter, SYNC_SEQUENTIAL,
                 SYNC_HYBRID);
    add_in_every_mode(tests, a_parameter_varies_from_its_time_on);
    add_in_every_mode(tests, the_summary_shows_the_tree_with_metrics_side_by_side);
    add_in_every_mode(tests, asking_about_one_choice_gives_the_result_of_deciding);
    tcase_add_test(tests, asking_about_one_of_many_choices_splits_in_two);
    tcase_add_test(tests, an_irreversible_lp_may_ask_only_what_its_scenarios_agree_on);
    tcase_add_test(tests, a_wrong_question_about_a_choice_is_an_error);
    return suite;
}
