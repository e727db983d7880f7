/* A run that has done its work does not lose its results. */
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { LPS = 4, LAST_TIME = 40 };

static void record_and_drain(ramify_lp *lp, void *state, const ramify_event *event)
{
    ramify_record(lp, TOY_ROWS, "%01000llu", (unsigned long long)toy_fold(lp, state, event));
    ramify_metric(lp, "rows", 1);
    if (ramify_now(lp) < LAST_TIME)
        ramify_send(lp, toy_next(lp, 1), 1, 0, 0);
}

static void record_and_stop(ramify_lp *lp, void *state, const ramify_event *event)
{
    record_and_drain(lp, state, event);
    if (ramify_now(lp) == 20 && ramify_self(lp) == 1)
        ramify_stop(lp);
}

static const ramify_model *recorder(void (*event)(ramify_lp *, void *, const ramify_event *),
                                    void (*finish)(ramify_lp *, const void *))
{
    return toy_model((struct toy){.lps = LPS,
                                  .lookahead = 1,
                                  .notice = 2,
                                  .init = toy_wake_all,
                                  .event = event,
                                  .finish = finish});
}

static void expect_plain_result(const ramify_model *model, const struct run *run)
{
    expect_same_result(run, expect_run(0, model, alone(), "--output=%s", scratch("plain")));
    ck_assert(strcmp(scratch_read("out/rows.csv"), scratch_read("plain/rows.csv")) == 0);
}

static void expect_end_is_saved(const ramify_model *model, enum sync sync)
{
    expect_number(expect_run(0, model, rough(sync, 3, 1), "--checkpoint=%s", scratch("saved")),
                  "checkpoints", 1);
    const struct run *run = expect_run(0, model, rough(sync, 2, 2), "--resume=%s --output=%s",
                                       scratch("saved"), scratch("out"));
    expect_number(run, "events.executed", 0);
    expect_plain_result(model, run);
}

START_TEST(a_run_that_drains_saves_its_end)
{
    expect_end_is_saved(recorder(record_and_drain, NULL), _i);
}

START_TEST(a_run_that_its_model_stops_saves_its_end)
{
    expect_end_is_saved(recorder(record_and_stop, NULL), _i);
}

/* A file stands where the checkpoint's folder has to go. */
static void obstruct_checkpoint(ramify_lp *lp, void *state, const ramify_event *event)
{
    record_and_drain(lp, state, event);
    if (ramify_now(lp) == LAST_TIME)
        scratch_file("saved/checkpoint-000001.partial", "");
}

START_TEST(a_last_checkpoint_that_fails_does_not_cost_the_results)
{
    const ramify_model *model = recorder(obstruct_checkpoint, NULL);
    const struct run *run = expect_run(1, model, rough(_i, 3, 1), "--checkpoint=%s --output=%s",
                                       scratch("saved"), scratch("out"));
    expect_error(run, "cannot write the checkpoint*results are complete");
    expect_number(run, "checkpoints", 0);
    expect_plain_result(model, run);
}

static bool disk_fills;

/* There is one more row to write, and by then no file may grow. */
static void obstruct_table(ramify_lp *lp, const void *state)
{
    (void)state;
    struct rlimit limit;
    if (ramify_self(lp) != 0)
        return;
    ramify_record(lp, TOY_ROWS, "%s", "last");
    ck_assert(getrlimit(RLIMIT_FSIZE, &limit) == 0);
    limit.rlim_cur = disk_fills ? strlen(scratch_read("out/rows.csv.partial")) : limit.rlim_cur;
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &limit);
}

START_TEST(a_table_that_fails_leaves_the_summary_and_a_checkpoint_to_write_it_from)
{
    struct rlimit usual;
    ck_assert(getrlimit(RLIMIT_FSIZE, &usual) == 0);
    disk_fills = true;
    const struct run *run =
        expect_run(1, recorder(record_and_drain, obstruct_table), calm(_i, 2),
                   "--checkpoint=%s --output=%s", scratch("saved"), scratch("out"));
    setrlimit(RLIMIT_FSIZE, &usual);
    expect_error(run, "cannot write *rows.csv: File too large*--resume *saved");
    expect_text(run->out, format_text("metric  rows = %d", LPS * LAST_TIME));
    disk_fills = false;
    const ramify_model *model = recorder(record_and_drain, obstruct_table);
    expect_plain_result(model, expect_run(0, model, calm(_i, 2), "--resume=%s --output=%s",
                                          scratch("saved"), scratch("out")));
}

START_TEST(a_missing_folder_for_the_spool_is_refused_only_if_records_are_kept)
{
    const ramify_model *model = recorder(record_and_drain, NULL);
    const char *missing = scratch("missing");
    setenv("TMPDIR", missing, 1);
    expect_run(0, model, calm(_i, 2), " ");
    for (int i = 0; i < 2; i++) {
        expect_error(expect_run(2, model, calm(_i, 2), "%s=%s", i ? "--output" : "--checkpoint",
                                scratch("new/place")),
                     "cannot spool records in *missing*TMPDIR");
        ck_assert(access(scratch("new"), F_OK) != 0);
    }
    unsetenv("TMPDIR");
}

static void log_at_length(ramify_lp *lp, const void *state)
{
    (void)state;
    for (int i = 0; i < 100; i++)
        ramify_log(lp, "%01000d", i);
}

START_TEST(a_spool_that_fails_after_the_last_event_gives_way_to_memory)
{
    const ramify_model *model = recorder(record_and_drain, log_at_length);
    const char *expected = expect_run(0, model, alone(), "--quiet")->out;
    setenv("TMPDIR", scratch("missing"), 1);
    const struct run *run = expect_run(0, model, calm(_i, 2), "--quiet --memory=1M");
    unsetenv("TMPDIR");
    expect_text(run->err, "warning: cannot spool*in memory");
    ck_assert(strcmp(run->out, expected) == 0);
}

START_TEST(records_travel_only_for_output)
{
    const ramify_model *model = recorder(record_and_drain, NULL);
    const struct run *saved =
        expect_run(0, model, calm(SYNC_CMB, 2), "--checkpoint=%s", scratch("one"));
    const struct run *written = expect_run(
        0, model, calm(SYNC_CMB, 2), "--checkpoint=%s --output=%s", scratch("two"), scratch("two"));
    ck_assert_uint_gt(written->traffic.bytes, saved->traffic.bytes + 1000 * LPS * LAST_TIME / 2);
}

static void init_slowly(ramify_lp *lp, void *state)
{
    toy_wake_all(lp, state);
    if (ramify_self(lp) == LPS - 1)
        network_spend(UINT64_C(300000000000));
}

static void finish_slowly(ramify_lp *lp, const void *state)
{
    (void)state;
    if (ramify_self(lp) == LPS - 1)
        network_spend(UINT64_C(300000000000));
}

START_TEST(ranks_that_wait_for_init_or_finish_handlers_say_so)
{
    struct toy toy = {.lps = LPS,
                      .lookahead = 1,
                      .init = init_slowly,
                      .event = record_and_drain,
                      .finish = finish_slowly};
    struct machine machine = calm(SYNC_CMB, 2);
    machine.conditions.time_limit = UINT64_MAX;
    const char *err = expect_run(0, toy_model(toy), machine, "--quiet")->err;
    expect_text(err, "watchdog: rank 0 has waited * s for the ranks to start*needs rank 1");
    expect_text(err, "watchdog: rank 0 has waited * s for the ranks to finish*needs rank 1");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("keeping");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, a_run_that_drains_saves_its_end);
    add_in_every_mode(tests, a_run_that_its_model_stops_saves_its_end);
    add_in_every_mode(tests, a_last_checkpoint_that_fails_does_not_cost_the_results);
    add_in_every_mode(tests,
                      a_table_that_fails_leaves_the_summary_and_a_checkpoint_to_write_it_from);
    add_in_every_mode(tests, a_missing_folder_for_the_spool_is_refused_only_if_records_are_kept);
    add_in_every_mode(tests, a_spool_that_fails_after_the_last_event_gives_way_to_memory);
    tcase_add_test(tests, records_travel_only_for_output);
    tcase_add_test(tests, ranks_that_wait_for_init_or_finish_handlers_say_so);
    return suite;
}
