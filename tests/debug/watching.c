/* Names of event types, and the options and messages of --trace and --break. The differential test
 * checks the rows of a trace against the reference. */
#include "kernel/base/poison.h"
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { WAKE, GREET };

static void name_types(ramify_setup *setup)
{
    ramify_name_event(setup, GREET, "greet");
}

/* The knob picks a fault for LP 2 at time 2. */
static void greet_next(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    int fault = ramify_self(lp) == 2 && ramify_now(lp) == 2 ? (int)ramify_number(lp, TOY_KNOB) : 0;
    char *payload = ramify_send(lp, toy_next(lp, 1), fault == 1 ? -1 : 1, GREET, 1);
    payload[fault == 2] = 1;
}

static const struct toy greeters = {.lps = 4,
                                    .lookahead = 1,
                                    .end = 6,
                                    .setup = name_types,
                                    .init = toy_wake_all,
                                    .event = greet_next};

static const struct run *trace(int status, struct machine machine, const char *options)
{
    return expect_run(status, toy_model(greeters), machine, "--trace=%s %s", scratch("t.csv"),
                      options);
}

#define HEADER "scenario,time,lp,type,sender,sent\n"

START_TEST(errors_use_the_names)
{
    expect_error(expect_run(1, toy_model(greeters), alone(), "--knob=1"),
                 "handling an event of type greet from LP 1: an event of type greet has the delay");
    /* A memory checker would end the test at the overrun. */
    if (!poison_is_watched())
        expect_error(expect_run(1, toy_model(greeters), alone(), "--knob=2 --check"),
                     "send number 1, an event of type greet");
}

static const struct naming {
    int type;
    const char *name, *refusal;
} namings[] = {
    {256, "far", "the type 256, which is not from 0 to 255"},
    {-1, "far", "the type -1"},
    {WAKE, NULL, "cannot name an event type"},
    {WAKE, "a,b", "\"a,b\" cannot name an event type"},
    {WAKE, "7", "start with a letter"},
    {WAKE, "a123456789b123456789c123456789d123456789e123456789f123456789g123", "at most 63"},
    {WAKE, "greet", "type 0 cannot be named greet, since type 1 is named greet"},
    {GREET, "hail", "type 1 cannot be named hail, since type 1 is named greet"},
};

static const struct naming *naming;

static void name_badly(ramify_setup *setup)
{
    name_types(setup);
    name_types(setup);
    ramify_name_event(setup, naming->type, naming->name);
}

START_TEST(a_bad_name_is_refused)
{
    struct toy toy = greeters;
    toy.setup = name_badly;
    naming = &namings[_i];
    expect_error(expect_run(2, toy_model(toy), alone(), "--quiet"), naming->refusal);
}

START_TEST(a_trace_is_narrowed_and_changes_no_result)
{
    const struct run *run =
        trace(0, rough(_i, 2, 5), "--trace-lps=3,1-1,3 --trace-from=0.5 --trace-until=3");
    expect_same_result(run, expect_run(0, toy_model(greeters), alone(), "--quiet"));
    const char *rows = scratch_read("t.csv");
    ck_assert_int_eq(occurrences(rows, "\n"), 5);
    ck_assert_ptr_eq(strstr(rows, HEADER), rows);
    expect_text(rows, "base,1,1,0,1,0");
    expect_text(rows, "base,1,3,0,3,0");
    expect_text(rows, "base,2,1,greet,0,1");
    expect_text(rows, "base,2,3,greet,2,1");
}

START_TEST(a_failed_run_s_trace_ends_with_the_event_that_failed)
{
    trace(1, rough(_i, 2, 6), "--knob=1 --trace-lps=2");
    ck_assert_str_eq(scratch_read("t.csv"), HEADER "base,1,2,0,2,0\nbase,2,2,greet,1,1\n");
}

static void set_timer(ramify_lp *lp, void *state)
{
    toy_wake_all(lp, state);
    ramify_set_timer(lp, 0, 5, WAKE, 0);
}

static void stop_if_told(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (ramify_number(lp, TOY_KNOB) > 0)
        ramify_stop(lp);
}

static void do_nothing(ramify_lp *lp, const void *state)
{
    (void)lp, (void)state;
}

/* The timer falls due after the stop, while the other scenario goes on. */
START_TEST(a_stopped_scenario_s_hashes_do_not_depend_on_the_others)
{
    struct toy toy = {.lps = 1,
                      .end = 9,
                      .notice = 1,
                      .init = set_timer,
                      .event = stop_if_told,
                      .finish = do_nothing};
    const char *options =
        format_text("--trace=%s --trace-hashes --vary=knob=0,1@1", scratch("t.csv"));
    expect_run(0, toy_model(toy), alone(), "%s", options);
    const char *among_others = strstr(scratch_read("t.csv"), "knob@1=1,");
    expect_run(0, toy_model(toy), alone(), "%s --choose=knob@1=1", options);
    expect_text(among_others, "(finish)");
    ck_assert_str_eq(strstr(scratch_read("t.csv"), "knob@1=1,"), among_others);
}

START_TEST(the_sums_cover_every_handler_alike_in_each_mode)
{
    const char *options = "--trace-sums=2 --trace-from=2 --trace-until=5";
    const struct run *run = expect_run(0, toy_model(greeters), rough(_i, 2, 7), "%s", options);
    const json_t *metrics = run_value(run, "scenarios.0.metrics");
    expect_same_result(run, expect_run(0, toy_model(greeters), alone(), "%s", options));
    static const struct {
        const char *span;
        double handlers;
    } slices[] = {{"0..2", 8}, {"2..3.5", 8}, {"3.5..5", 4}, {"5..inf", 4}};
    ck_assert_int_eq(json_object_size(metrics), 2 * LENGTH(slices));
    for (int i = 0; i < LENGTH(slices); i++) {
        const char *name = format_text("trace.handlers@%s", slices[i].span);
        ck_assert_double_eq(json_number_value(json_object_get(metrics, name)), slices[i].handlers);
    }
}

static const char *const refusals[][2] = {
    {"--trace-lps=4", "--trace-lps names LP 4, but the model's LPs are 0 to 3"},
    {"--trace-lps=3-1", "'3-1', but must list LPs and rising ranges"},
    {"--trace-lps=1,-2", "must list LPs"},
    {"--trace-lps=,", "must list LPs"},
    {"--trace-lps=1-", "must list LPs"},
    {"--trace-from=3 --trace-until=3", "must be later than --trace-from"},
    {"--trace-sums=4", "--trace-sums divides the time up to --trace-until"},
    {"--trace-sums=4 --trace-until=1e30", "past the last time"},
    {"--break=4@1", "--break names LP 4, but the model's LPs are 0 to 3"},
    {"--break=1@", "'1@', but must be an LP and a time, such as 3@12.5"},
    {"--break=@1", "must be an LP and a time"},
    {"--break=1@-1", "must be an LP and a time"},
};

START_TEST(bad_options_are_refused_and_an_earlier_trace_stays)
{
    scratch_file("t.csv", "earlier");
    expect_error(trace(2, calm(SYNC_HYBRID, 2), refusals[_i][0]), refusals[_i][1]);
    ck_assert_str_eq(scratch_read("t.csv"), "earlier");
}

START_TEST(narrowing_needs_a_trace)
{
    expect_error(expect_run(2, toy_model(greeters), alone(), "--trace-from=1"),
                 "--trace-from has no trace to act on; add --trace FILE");
}

START_TEST(a_checkpoint_keeps_the_trace_going)
{
    trace(0, alone(), "--trace-lps=1");
    const char *whole = scratch_read("t.csv"), *saved = scratch("saved");
    trace(75, alone(), format_text("--trace-lps=1 --checkpoint=%s --stop-at=2", saved));
    expect_error(trace(2, alone(), format_text("--resume=%s --trace-lps=2", saved)),
                 "the checkpoint holds a trace with other --trace-lps");
    expect_run(75, toy_model(greeters), calm(SYNC_CMB, 2),
               "--resume=%s --checkpoint=%s --stop-at=4", saved, saved);
    const struct run *run = trace(0, calm(SYNC_TIMEWARP, 3), format_text("--resume=%s", saved));
    ck_assert_str_eq(scratch_read("t.csv"), whole);
    ck_assert_int_eq(occurrences(run->err, "warning"), 0);
}

START_TEST(a_trace_that_starts_at_a_checkpoint_says_so)
{
    const char *resume = format_text("--resume=%s --trace-lps=1", scratch("saved"));
    expect_run(75, toy_model(greeters), alone(), "--checkpoint=%s --stop-at=5", scratch("saved"));
    expect_text(trace(0, alone(), resume)->err, "warning: the trace lacks the events");
    ck_assert_str_eq(scratch_read("t.csv"), HEADER "base,5,1,greet,0,4\n");
    ck_assert_str_eq(trace(0, alone(), format_text("%s --trace-from=5", resume))->err, "");
}

/* LP 0 is slow to send LP 3 its event of time 5. Until that comes, the first from time 4 on that an
 * optimistic rank knows of is the one that LP 3 has sent itself. */
static void plan_late_news(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), ramify_self(lp) == 3 ? 6 : 1, WAKE, 0);
}

static void dawdle_and_greet(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (ramify_self(lp) == 0 && ramify_now(lp) == 2)
        ramify_send(lp, 3, 3, GREET, 0);
    if (ramify_now(lp) < 40)
        ramify_send(lp, ramify_self(lp), ramify_self(lp) ? 1 : 0.03125, WAKE, 0);
}

static const struct toy latecomers = {
    .lps = 4, .end = 50, .setup = name_types, .init = plan_late_news, .event = dawdle_and_greet};

START_TEST(a_breakpoint_is_met_at_the_committed_event)
{
    const struct run *run = expect_run(0, toy_model(latecomers), lopsided(_i, 2), "--break=3@4");
    expect_same_result(run, expect_run(0, toy_model(latecomers), alone(), "--quiet"));
    int notes = occurrences(run->err, "--break");
    /* Both replicas of a part may come to it. */
    ck_assert(notes == 1 || (notes == 2 && _i == SYNC_REPLICA));
    ck_assert_int_eq(notes,
                     occurrences(run->err, "--break 3@4: LP 3 (other) at time 5 is about to handle "
                                           "an event of type greet from LP 0, in scenario base"));
    expect_text(run->err, "no debugger is attached, so the run goes on*gdb -ex run --args");
}

START_TEST(a_breakpoint_is_met_once_by_an_lp_that_migrates)
{
    struct machine machine = calm(SYNC_TIMEWARP, 3);
    machine.conditions.batch_limit = 1;
    const struct run *run =
        expect_run(0, toy_model(greeters), machine, "--break=1@20 --shuffle=2 --end=1000");
    expect_positive(run, "migrations");
    ck_assert_int_eq(occurrences(run->err, "--break"), 1);
}

START_TEST(a_breakpoint_that_is_never_met_is_a_warning)
{
    const struct run *run = expect_run(0, toy_model(greeters), calm(_i, 2), "--break=3@5.5");
    expect_text(run->err, "warning: --break never stopped, because LP 3 handled no event from time "
                          "5.5 on");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("watching");
    TCase *tests = simulated_case(suite);
    tcase_add_test(tests, errors_use_the_names);
    tcase_add_loop_test(tests, a_bad_name_is_refused, 0, LENGTH(namings));
    add_in_every_mode(tests, a_trace_is_narrowed_and_changes_no_result);
    add_in_every_mode(tests, a_failed_run_s_trace_ends_with_the_event_that_failed);
    tcase_add_test(tests, a_stopped_scenario_s_hashes_do_not_depend_on_the_others);
    add_in_every_mode(tests, the_sums_cover_every_handler_alike_in_each_mode);
    tcase_add_loop_test(tests, bad_options_are_refused_and_an_earlier_trace_stays, 0,
                        LENGTH(refusals));
    tcase_add_test(tests, narrowing_needs_a_trace);
    tcase_add_test(tests, a_checkpoint_keeps_the_trace_going);
    tcase_add_test(tests, a_trace_that_starts_at_a_checkpoint_says_so);
    add_in_every_mode(tests, a_breakpoint_is_met_at_the_committed_event);
    tcase_add_test(tests, a_breakpoint_is_met_once_by_an_lp_that_migrates);
    add_in_every_mode(tests, a_breakpoint_that_is_never_met_is_a_warning);
    return suite;
}
