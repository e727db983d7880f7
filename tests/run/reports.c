/* What a run says on standard error: bad usage, progress and the watchdog. Seconds are virtual. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

/* LP 0's event at time 5 takes --knob seconds. */
static void dawdle(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_pass_on(lp, state, event);
    if (ramify_self(lp) == 0 && ramify_now(lp) == 5)
        network_spend((uint64_t)(1e9 * ramify_number(lp, TOY_KNOB)));
}

static const struct toy dawdler = {
    .lps = 3, .lookahead = 1, .end = 30, .init = toy_wake_all, .event = dawdle};

static const struct {
    const char *options, *message;
} misuses[] = {
    {"--end", "--end"},
    {"--end=0", "--end*0"},
    {"--end=-3", "--end*-3"},
    {"--end=soon", "--end*soon"},
    {"--knob=-1", "--knob*-1"},
    {"--memory=0", "--memory*0"},
    {"--sed=1", "--sed*--seed"},
    {"--sync=timwarp", "timwarp*timewarp"},
    {"--end=1e30", "--end*1e+30"},
    {"stray", "stray"},
};

START_TEST(a_bad_option_gets_one_message_from_all_ranks_and_status_2)
{
    for (int ranks = 1; ranks <= 5; ranks += 4) {
        const struct run *run =
            expect_run_with(2, toy_model(dawdler), rough(SYNC_CMB, ranks, _i), misuses[_i].options);
        expect_error(run, misuses[_i].message);
        ck_assert_int_eq(occurrences(run->err, "\n"), 1);
        ck_assert_str_eq(run->out, "");
    }
}

START_TEST(help_is_printed_once)
{
    const struct run *run = expect_run(0, toy_model(dawdler), calm(SYNC_CMB, 4), "--help");
    ck_assert_int_eq(occurrences(run->out, "a number for the handlers"), 1);
}

/* One event a step, so that a slow handler holds up only what follows it. */
static struct machine stalling(enum sync sync)
{
    struct machine machine = calm(sync, 3);
    machine.conditions.batch_limit = 1;
    return machine;
}

START_TEST(when_time_stands_still_each_waiting_rank_says_what_it_waits_for)
{
    const struct run *run = expect_run(0, toy_model(dawdler), stalling(_i), "--knob=200 --quiet");
    for (int rank = 1; rank < 3; rank++)
        expect_text(
            run->err,
            format_text("watchdog: GVT has stood at * s; rank %d is safe until *waits for ", rank));
    ck_assert_int_le(occurrences(run->err, "\n"), 4);
    expect_same_result(run, expect_run(0, toy_model(dawdler), alone(), " "));
}

START_TEST(the_watchdog_keeps_quiet_within_its_patience)
{
    ck_assert_str_eq(expect_run(0, toy_model(dawdler), stalling(_i), "--knob=20 --quiet")->err, "");
    expect_text(expect_run(0, toy_model(dawdler), stalling(_i), "--knob=20 --watchdog=5")->err,
                "watchdog:");
}

static void take_a_second(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_pass_on(lp, state, event);
    network_spend(1000000000);
}

START_TEST(progress_comes_in_plain_lines_with_rate_and_time_left)
{
    const ramify_model *model = toy_model((struct toy){
        .lps = 3, .lookahead = 1, .end = 100, .init = toy_wake_first, .event = take_a_second});
    const struct run *run = expect_run(0, model, stalling(_i), " ");
    expect_text(run->err, "time * of 100 (*%), * M events/s, * s left");
    ck_assert(!strpbrk(run->err, "\r\033"));
    int lines = occurrences(run->err, "\n");
    ck_assert_msg(lines >= 5 && lines <= run_number(run, "seconds.run") / 10, "%s", run->err);
    ck_assert_int_gt(occurrences(expect_run(0, model, stalling(_i), "--progress=2")->err, "\n"),
                     2 * lines);
    ck_assert_str_eq(expect_run(0, model, stalling(_i), "--quiet")->err, "");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("reports");
    TCase *tests = simulated_case(suite);
    tcase_add_loop_test(tests, a_bad_option_gets_one_message_from_all_ranks_and_status_2, 0,
                        LENGTH(misuses));
    tcase_add_test(tests, help_is_printed_once);
    add_in_modes(tests, when_time_stands_still_each_waiting_rank_says_what_it_waits_for, SYNC_CMB,
                 SYNC_HYBRID);
    add_in_modes(tests, the_watchdog_keeps_quiet_within_its_patience, SYNC_CMB, SYNC_HYBRID);
    add_in_every_mode(tests, progress_comes_in_plain_lines_with_rate_and_time_left);
    return suite;
}
