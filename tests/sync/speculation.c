/* What a speculative event does leaves no trace once it is rolled back.
 *
 * LP 0 takes many steps to get to sending LP 1 a permit for time 5. LP 1 uses the permit at time 6,
 * so a rank that runs ahead finds it missing. */
#define CODE_MAY_BE_ABANDONED

#include "kernel/lp/containment.h"
#include "kernel/run/crash.h"
#include "tests/network/crashes.h"
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { STEP, PERMIT, USE };
enum { STEPS = 400 };

/* Outside the simulation on purpose: it shows that the wrong order was really met. */
static int uses_without_permit;
static void (*when_missing)(ramify_lp *lp);

static void start(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), ramify_self(lp) ? 6 : 0.01, ramify_self(lp) ? USE : STEP, 0);
}

static void handle(ramify_lp *lp, void *state, const ramify_event *event)
{
    uint64_t *count = state;
    if (event->type == STEP && ++*count < STEPS) {
        ramify_send(lp, 0, 0.0025, STEP, 0);
        network_spend(200000);
    } else if (event->type == STEP) {
        ramify_send(lp, 1, 4, PERMIT, 0);
    } else if (event->type == PERMIT) {
        ++*count;
    } else if (*count) {
        ramify_log(lp, "permitted");
    } else {
        uses_without_permit++;
        when_missing(lp);
    }
}

static void declare_decision(ramify_setup *setup)
{
    ramify_add_decision(setup, "remedy", 3, NULL);
}

static void assert_and_log(ramify_lp *lp)
{
    ramify_log(lp, "not permitted");
    RAMIFY_ASSERT(lp, false);
}

static void send_badly(ramify_lp *lp)
{
    ramify_send(lp, 99, -1, 0, 0);
}

static void record_and_send(ramify_lp *lp)
{
    ramify_record(lp, TOY_ROWS, "%d", 1);
    ramify_metric(lp, "missing", 1);
    ramify_send(lp, 0, 1, PERMIT, 100);
}

static void decide(ramify_lp *lp)
{
    ramify_send(lp, 0, 1 + ramify_decide(lp, 0), PERMIT, 0);
}

static void expect_no_trace(void (*act)(ramify_lp *lp), enum sync sync, const char *options)
{
    const ramify_model *model = toy_model((struct toy){.lps = 2,
                                                       .lookahead = 0.001,
                                                       .end = 5000,
                                                       .notice = 1000,
                                                       .other_flags = RAMIFY_DECIDES,
                                                       .setup = declare_decision,
                                                       .init = start,
                                                       .event = handle});
    when_missing = act;
    uses_without_permit = 0;
    const struct run *reference = expect_run(0, model, alone(), " ");
    ck_assert_int_eq(uses_without_permit, 0);
    struct machine machine = calm(sync, 2);
    machine.conditions.batch_limit = 1;
    const struct run *run =
        expect_run(0, model, machine, "--quiet --output=%s %s", scratch("out"), options);
    ck_assert_int_gt(uses_without_permit, 0);
    /* Entire cloning keeps a needless split, so `events.committed` may differ. */
    ck_assert(json_equal(run_value(run, "scenarios"), run_value(reference, "scenarios")));
    expect_string(run, "scenarios.0.name", "base");
    ck_assert_str_eq(run->out, "[6] lp 1: permitted\n");
    ck_assert_str_eq(run->err, "");
    ck_assert_str_eq(scratch_read("out/rows.csv"), "scenario,time,lp,value\n");
}

START_TEST(an_assertion_that_only_speculation_breaks_does_not_end_the_run)
{
    expect_no_trace(assert_and_log, _i, "");
    expect_no_trace(send_badly, _i, "");
}

START_TEST(records_metrics_sends_stops_and_drops_vanish_with_their_event)
{
    expect_no_trace(record_and_send, _i, "");
    expect_no_trace(ramify_stop, _i, "");
    expect_no_trace(ramify_drop, _i, "");
}

START_TEST(a_decision_that_is_rolled_back_leaves_no_scenario)
{
    expect_no_trace(decide, _i, "--cloning=incremental");
    expect_no_trace(decide, _i, "--cloning=entire");
    expect_no_trace(decide, _i, "--max-scenarios=2");
}

static void send_and_abort(ramify_lp *lp)
{
    record_and_send(lp);
    if (ramify_decide(lp, 0))
        abort();
}

/* As if the watchdog had found the handler in an endless loop. */
static void send_and_hang(ramify_lp *lp)
{
    record_and_send(lp);
    (void)raise(SIGNAL_POSTPONE);
    ck_abort_msg("the handler was not given up");
}

START_TEST(a_crash_or_an_endless_loop_vanishes_with_its_event)
{
    crashes_catch();
    expect_no_trace(send_and_abort, _i, "");
#ifdef __x86_64__
    expect_no_trace(send_and_hang, _i, "");
#endif
}

static FILE *crash_report;

/* What the signal handler of a real process would do, had the handler crashed here. */
static void report_a_crash(ramify_lp *lp)
{
    const struct rank *rank = (void *)((char *)lp - offsetof(struct rank, engine.handler));
    if (ramify_decide(lp, 0) == 2)
        rank_report_crash(rank, SIGSEGV, fileno(crash_report));
}

START_TEST(a_crash_report_names_the_scenario_and_says_that_the_event_was_speculative)
{
    crash_report = fopen(scratch("crash"), "w");
    ck_assert(crash_report);
    expect_no_trace(report_a_crash, _i, "--seed=1");
    ck_assert(fclose(crash_report) == 0);
    const char *report = scratch_read("crash");
    expect_text(report,
                "SIGSEGV in LP 1 (other) at time 6,*type 2 from LP 1, in scenario remedy=2.");
    expect_text(report, "The event was speculative");
    expect_text(report, "run alone: ramify-toy --quiet --seed=1 --sync=sequential");
}

/* What LP 0 has done to the world. */
static struct world {
    uint64_t hash, calls;
} world;

static void touch_the_world(ramify_lp *lp, void *state, const ramify_event *event)
{
    if (ramify_self(lp) == 0) {
        toy_fold(lp, &world.hash, event);
        world.calls++;
    }
    toy_fold(lp, state, event);
    ramify_stream *random = ramify_random(lp);
    ramify_id to = (ramify_id)ramify_below(random, ramify_lps(lp));
    ramify_send(lp, to, 0.01 + ramify_exponential(random, 1), 0, 0);
}

static const struct toy actuator = {.lps = 12,
                                    .lookahead = 0.01,
                                    .end = 200,
                                    .first_flags = RAMIFY_IRREVERSIBLE,
                                    .init = toy_wake_all,
                                    .event = touch_the_world};

START_TEST(an_irreversible_lp_runs_each_event_once_and_in_order)
{
    const struct run *reference = expect_run(0, toy_model(actuator), alone(), " ");
    struct world expected = world;
    ck_assert_uint_gt(expected.calls, 100);
    double rollbacks = 0;
    for (int seed = 0; seed < 4; seed++) {
        world = (struct world){0};
        const struct run *run =
            expect_run(0, toy_model(actuator), rough(_i, 3, seed), seed ? " " : "--check");
        ck_assert_uint_eq(world.calls, expected.calls);
        ck_assert_uint_eq(world.hash, expected.hash);
        expect_same_result(run, reference);
        rollbacks += run_number(run, "rollbacks");
    }
    ck_assert((rollbacks > 0) == (_i == SYNC_TIMEWARP || _i == SYNC_HYBRID));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("speculation");
    TCase *tests = simulated_case(suite);
    add_in_modes(tests, an_assertion_that_only_speculation_breaks_does_not_end_the_run,
                 SYNC_TIMEWARP, SYNC_REPLICA);
    add_in_modes(tests, records_metrics_sends_stops_and_drops_vanish_with_their_event,
                 SYNC_TIMEWARP, SYNC_REPLICA);
    add_in_modes(tests, a_decision_that_is_rolled_back_leaves_no_scenario, SYNC_TIMEWARP,
                 SYNC_REPLICA);
    add_in_modes(tests, a_crash_or_an_endless_loop_vanishes_with_its_event, SYNC_TIMEWARP,
                 SYNC_REPLICA);
    add_in_modes(tests, a_crash_report_names_the_scenario_and_says_that_the_event_was_speculative,
                 SYNC_TIMEWARP, SYNC_REPLICA);
    add_in_modes(tests, an_irreversible_lp_runs_each_event_once_and_in_order, SYNC_SEQUENTIAL,
                 SYNC_HYBRID);
    return suite;
}
