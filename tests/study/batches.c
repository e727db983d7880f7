/* When the kernel splits a study into batches, and that only the counts of work show it. */
#include <stdlib.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

static const char *values(int count)
{
    const char *list = "0";
    for (int i = 1; i < count; i++)
        list = format_text("%s,%d", list, i);
    return list;
}

/* Once the knob varies, no two scenarios have an event at the same time. */
static void drift(ramify_lp *lp, void *state, const ramify_event *event)
{
    uint64_t hash = toy_fold(lp, state, event);
    if (hash % 512 == 0)
        ramify_record(lp, TOY_ROWS, "%d", (int)(hash >> 40));
    ramify_metric(lp, "hops", 1);
    ramify_send(lp, toy_next(lp, 1), 1 + ramify_number(lp, TOY_KNOB) / 4096, 0, 0);
}

static const struct toy drifting = {
    .lps = 32, .lookahead = 1, .end = 400, .init = toy_wake_all, .event = drift};

static const json_t *scenario_named(const struct run *run, const char *name)
{
    const json_t *scenarios = run_value(run, "scenarios");
    for (size_t i = 0; i < json_array_size(scenarios); i++)
        if (!strcmp(json_string_value(json_object_get(json_array_get(scenarios, i), "name")), name))
            return json_array_get(scenarios, i);
    ck_abort_msg("there is no scenario %s", name);
    return NULL;
}

static void expect_as_when_chosen(const struct run *study, struct toy toy, const char *name)
{
    const struct run *plain = expect_run(0, toy_model(toy), alone(), "--choose=%s", name);
    ck_assert(json_equal(scenario_named(study, name), run_value(plain, "scenarios.0")));
}

START_TEST(scenarios_that_share_nothing_go_on_apart_from_their_common_past)
{
    const struct run *run =
        expect_run(0, toy_model(drifting), calm(_i, 2), "--vary=knob=%s@200", values(16));
    ck_assert_double_gt(run_number(run, "runs"), 2);
    expect_as_when_chosen(run, drifting, "knob@200=0");
    expect_as_when_chosen(run, drifting, "knob@200=11");
    /* The first 200 units are run and counted once. */
    ck_assert_double_le(run_number(run, "events.committed"), 32 * (200 + 16 * 200));
    ck_assert_double_gt(run_number(run, "events.committed"), 32 * (200 + 16 * 198));
}

/* Each scenario starts with a few events of its own, and then all run alike. */
static void declare_many(ramify_setup *setup)
{
    ramify_add_decision(setup, "way", 20000, NULL);
}

static void ask_at_start(ramify_lp *lp, void *state)
{
    if (ramify_self(lp) == 0)
        *(int *)ramify_send_ticks(lp, 0, 1 + ramify_decide(lp, 0), 0, 1, sizeof(int)) = 1;
    else
        toy_wake_all(lp, state);
}

static void tick_or_ignore(ramify_lp *lp, void *state, const ramify_event *event)
{
    if (event->type == 0)
        toy_tick(lp, state, event);
}

START_TEST(a_burst_of_unshared_events_does_not_split_a_study_that_shares)
{
    struct toy toy = {.lps = 64,
                      .end = 1000,
                      .first_flags = RAMIFY_DECIDES,
                      .setup = declare_many,
                      .init = ask_at_start,
                      .event = tick_or_ignore};
    expect_number(expect_run(0, toy_model(toy), alone(), "--quiet"), "runs", 1);
}

/* Only LP 0 reads the knob, and its state is large. */
static void hoard(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    if (ramify_self(lp) == 0 && ramify_now(lp) >= 10)
        *(uint64_t *)state +=
            (uint64_t)ramify_number(lp, TOY_KNOB) >> (int)MAX(20 - ramify_now(lp), 0);
}

START_TEST(a_study_that_is_too_large_for_the_memory_runs_in_batches)
{
    struct toy toy = {.lps = 8,
                      .lookahead = 1,
                      .end = 30,
                      .state_size = 16384,
                      .init = toy_wake_all,
                      .event = hoard};
    const struct run *run =
        expect_run(0, toy_model(toy), calm(_i, 2), "--vary=knob=%s@10 --memory=1M", values(256));
    const struct run *ample =
        expect_run(0, toy_model(toy), alone(), "--vary=knob=%s@10", values(256));
    ck_assert_double_gt(run_number(ample, "memory.peak_bytes"), 1 << 20);
    ck_assert_double_gt(run_number(run, "runs"), 4);
    expect_same_result(run, ample);
}

static void read_knob_at_start(ramify_lp *lp, void *state)
{
    *(uint64_t *)state = (uint64_t)ramify_number(lp, TOY_KNOB);
    toy_wake_all(lp, state);
}

START_TEST(init_handlers_that_fill_the_memory_start_again_with_fewer_scenarios)
{
    struct toy toy = {
        .lps = 200, .lookahead = 1, .end = 3, .init = read_knob_at_start, .event = toy_pass_on};
    const struct run *run =
        expect_run(0, toy_model(toy), calm(_i, 2), "--vary=knob=%s@0 --memory=256K", values(100));
    ck_assert_uint_eq(json_array_size(run_value(run, "scenarios")), 100);
    ck_assert_double_le(run_number(run, "memory.peak_bytes"), 256 << 10);
    expect_as_when_chosen(run, toy, "knob@0=77");
}

START_TEST(rows_are_the_same_however_a_study_is_split)
{
    struct toy toy = drifting;
    toy.end = 60;
    const char *study = format_text("--vary=knob=%s@20", values(11));
    const struct run *whole =
        expect_run(0, toy_model(toy), alone(), "%s --output=%s", study, scratch("whole"));
    const struct run *split =
        expect_run(0, toy_model(toy), rough(_i, 3, 1), "%s --output=%s --split-every=300", study,
                   scratch("split"));
    expect_number(whole, "runs", 1);
    ck_assert_double_gt(run_number(split, "runs"), 5);
    expect_same_result(split, whole);
    ck_assert_int_gt(occurrences(scratch_read("whole/rows.csv"), "\n"), 11);
    ck_assert_str_eq(scratch_read("split/rows.csv"), scratch_read("whole/rows.csv"));
}

START_TEST(an_irreversible_lp_keeps_its_study_in_one_batch)
{
    struct toy toy = {.lps = 2,
                      .end = 50,
                      .other_flags = RAMIFY_IRREVERSIBLE,
                      .init = toy_wake_all,
                      .event = hoard};
    expect_number(expect_run(0, toy_model(toy), alone(), "--vary=knob=0,1@20 --split-every=1"),
                  "runs", 1);
}

START_TEST(cuts_that_cannot_be_spilt_end_the_run_with_the_remedy)
{
    setenv("TMPDIR", scratch("missing"), 1);
    struct toy toy = {
        .lps = 8, .end = 30, .state_size = 16384, .init = toy_wake_all, .event = hoard};
    expect_error(
        expect_run(1, toy_model(toy), calm(_i, 2), "--vary=knob=%s@10 --memory=1M", values(256)),
        "cannot keep waiting scenarios*missing*set TMPDIR");
}

static uint64_t calls;

static void declare_coin(ramify_setup *setup)
{
    ramify_add_decision(setup, "coin", 2, NULL);
}

static void toss(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    calls++;
    uint64_t *history = state;
    *history = 2 * *history + (uint64_t)ramify_decide_indexed(lp, 0, (uint32_t)ramify_now(lp));
    ramify_send(lp, ramify_self(lp), 1, 0, 0);
}

/* Depth first, every batch would be halved again at each time unit, and none would ever end. */
START_TEST(a_runaway_tree_is_refused_although_it_runs_in_batches)
{
    struct toy toy = {.lps = 1,
                      .end = 1e6,
                      .first_flags = RAMIFY_DECIDES,
                      .setup = declare_coin,
                      .init = toy_wake_first,
                      .event = toss};
    const struct run *run =
        expect_run(1, toy_model(toy), alone(), "--max-scenarios=20000 --split-every=2000");
    expect_error(run, "decision coin.*limit of 20000 scenarios");
    ck_assert_uint_lt(calls, 20 * 20000);
}

START_TEST(progress_lines_cover_the_whole_study)
{
    const struct run *run =
        expect_run(0, toy_model(drifting), alone(), "--vary=knob=%s@0 --progress=1e-4", values(16));
    double last = 0;
    for (const char *line = run->err; (line = strstr(line, "% of the study")); line++) {
        const char *start = line;
        while (start > run->err && start[-1] != '\n')
            start--;
        ck_assert_double_ge(strtod(start, NULL), last);
        last = strtod(start, NULL);
    }
    ck_assert_double_gt(last, 90);
    expect_text(run->err, "5*% of the study, 8 scenarios finished, * s left");
    run = expect_run(0, toy_model(drifting), alone(),
                     "--vary=knob=%s@399 --progress=1e-8 --output=%s", values(4), scratch("out"));
    expect_text(run->err, "writing the results (75%), * s left");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("batches");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, scenarios_that_share_nothing_go_on_apart_from_their_common_past);
    tcase_add_test(tests, a_burst_of_unshared_events_does_not_split_a_study_that_shares);
    add_in_every_mode(tests, a_study_that_is_too_large_for_the_memory_runs_in_batches);
    add_in_every_mode(tests, init_handlers_that_fill_the_memory_start_again_with_fewer_scenarios);
    add_in_every_mode(tests, rows_are_the_same_however_a_study_is_split);
    tcase_add_test(tests, an_irreversible_lp_keeps_its_study_in_one_batch);
    add_in_every_mode(tests, cuts_that_cannot_be_spilt_end_the_run_with_the_remedy);
    tcase_add_test(tests, a_runaway_tree_is_refused_although_it_runs_in_batches);
    tcase_add_test(tests, progress_lines_cover_the_whole_study);
    return suite;
}
