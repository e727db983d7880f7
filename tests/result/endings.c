/* How a run starts and ends, and what it says about it. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

static int initialisations[7];

static void count_init(ramify_lp *lp, void *state)
{
    initialisations[ramify_self(lp)]++;
    ramify_log(lp, "init");
    if (ramify_number(lp, TOY_KNOB) > 0)
        toy_wake_all(lp, state);
}

static void log_finish(ramify_lp *lp, const void *state)
{
    (void)state;
    ramify_log(lp, "finish");
}

static void expect_each_lp_once(enum sync sync, ramify_id lps, int busy)
{
    memset(initialisations, 0, sizeof initialisations);
    struct toy toy = {.lps = lps,
                      .lookahead = 1,
                      .end = 5,
                      .init = count_init,
                      .event = toy_pass_on,
                      .finish = log_finish};
    const struct run *run = expect_run(0, toy_model(toy), rough(sync, 3, lps), "--knob=%d", busy);
    expect_number(run, "events.committed", 4.0 * lps * busy);
    expect_string(run, "ended", busy ? "end-time" : "drained");
    for (ramify_id id = 0; id < lps; id++) {
        ck_assert_int_eq(initialisations[id], sync == SYNC_REPLICA ? 2 : 1);
        ck_assert_int_eq(occurrences(run->out, format_text("[0] lp %u: init\n", id)), 1);
        ck_assert_int_eq(occurrences(run->out, format_text("[5] lp %u: finish\n", id)), 1);
    }
}

START_TEST(too_few_lps_an_uneven_share_or_no_events_still_start_and_finish_each_lp_once)
{
    expect_each_lp_once(_i, 2, 1);
    expect_each_lp_once(_i, 7, 1);
    expect_each_lp_once(_i, 7, 0);
}

static void stop_at_ten(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    ramify_send(lp, ramify_self(lp), 0.25, 0, 0);
    if (ramify_self(lp) == 0 && ramify_now(lp) == 10.25)
        ramify_stop(lp);
}

START_TEST(a_stop_in_mid_window_falls_on_the_same_tick_everywhere)
{
    struct toy toy = {.lps = 6,
                      .lookahead = 8,
                      .end = 100,
                      .notice = 1.5,
                      .init = toy_wake_all,
                      .event = stop_at_ten,
                      .finish = log_finish};
    const struct run *reference = expect_run(0, toy_model(toy), alone(), " ");
    for (int seed = 0; seed < 4; seed++) {
        const struct run *run =
            expect_run(0, toy_model(toy), seed ? rough(_i, 3, seed) : lopsided(_i, 3), " ");
        expect_same_result(run, reference);
        expect_number(run, "scenarios.0.time", 11.75);
        expect_number(run, "events.committed", 6 * 43);
        expect_text(run->out, "ended   stopped at time 11.75");
        ck_assert_int_eq(occurrences(run->out, "[11.75] lp "), 6);
    }
}

START_TEST(a_stop_without_a_notice_is_an_error)
{
    struct toy toy = {.lps = 2, .end = 100, .init = toy_wake_all, .event = stop_at_ten};
    expect_error(expect_run(1, toy_model(toy), rough(_i, 2, 1), " "),
                 "LP 0 *time 10.25,*ramify_set_stop_notice");
}

/* LP 2 is not held back by the others, so it fails first by the wall clock. */
static void log_then_fail(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    ramify_send(lp, ramify_self(lp), 1, 0, 0);
    ramify_log(lp, "here");
    if (ramify_now(lp) >= 3 + 2 * ramify_self(lp))
        ramify_fail(lp, "gave up, %d%%", 100);
}

static void stagger(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), 1 + 0.25 * ramify_self(lp), 0, 0);
}

START_TEST(each_committed_line_is_printed_once_and_then_the_earliest_error)
{
    struct toy toy = {
        .lps = 3, .lookahead = 50, .init = stagger, .event = log_then_fail, .finish = log_finish};
    const struct run *run = expect_run(1, toy_model(toy), lopsided(_i, 3), "--quiet");
    ck_assert_str_eq(run->out, "[1] lp 0: here\n[1.25] lp 1: here\n[1.5] lp 2: here\n"
                               "[2] lp 0: here\n[2.25] lp 1: here\n[2.5] lp 2: here\n"
                               "[3] lp 0: here\n");
    ck_assert_str_eq(run->err, "ramify-toy: error: LP 0 (first) at time 3, handling an event of "
                               "type 0 from LP 0: gave up, 100%\n");
}

static void pass_until_five(ramify_lp *lp, void *state, const ramify_event *event)
{
    if (ramify_now(lp) < 5)
        toy_pass_on(lp, state, event);
}

START_TEST(a_run_says_whether_it_drained_or_reached_its_end)
{
    static const struct {
        const char *options, *ended, *line;
        int events;
    } cases[] = {
        {"", "drained", "no event was left", 5},
        {"--end=100", "drained", "no event was left", 5},
        {"--end=5.000000001", "drained", "no event was left", 5},
        {"--end=5", "end-time", "time 5 was reached", 4},
    };
    struct toy toy = {.lps = 3, .lookahead = 1, .init = toy_wake_first, .event = pass_until_five};
    for (int i = 0; i < LENGTH(cases); i++) {
        const struct run *run =
            expect_run(0, toy_model(toy), rough(_i, 3, i), "%s", cases[i].options);
        expect_string(run, "ended", cases[i].ended);
        expect_text(run->out, format_text("ended   %s: %s", cases[i].ended, cases[i].line));
        expect_number(run, "events.committed", cases[i].events);
    }
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("endings");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests,
                      too_few_lps_an_uneven_share_or_no_events_still_start_and_finish_each_lp_once);
    add_in_every_mode(tests, a_stop_in_mid_window_falls_on_the_same_tick_everywhere);
    add_in_every_mode(tests, a_stop_without_a_notice_is_an_error);
    add_in_every_mode(tests, each_committed_line_is_printed_once_and_then_the_earliest_error);
    add_in_every_mode(tests, a_run_says_whether_it_drained_or_reached_its_end);
    return suite;
}
