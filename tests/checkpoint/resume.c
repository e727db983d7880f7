/* A run that is saved and resumed ends as an unbroken one does. */
#include <stdlib.h>

#include "tests/checkpoint/workshop.h"
#include "tests/network/expect.h"
#include "tests/network/toy.h"

/* The log lines of the latest run that saved. A run with one scenario prints them as it goes. */
static const char *logged = "";

static const struct run *save(int status, struct machine machine, const char *folder,
                              const char *options)
{
    const struct run *run = expect_run(status, &workshop_model, machine, "--checkpoint=%s %s",
                                       scratch(folder), options);
    const char *summary = strstr(run->out, "workshop: ");
    logged =
        format_text("%.*s", strstr(options, "--choose") ? (int)(summary - run->out) : 0, run->out);
    return run;
}

/* `whole` holds the options of the unbroken run. */
static void expect_as_unbroken(struct machine machine, const char *folder, const char *options,
                               const char *whole)
{
    const struct run *run =
        expect_run(0, &workshop_model, machine, "--quiet --resume=%s --output=%s %s", folder,
                   scratch("resumed"), options);
    const struct run *unbroken = expect_run(0, &workshop_model, alone(), "--quiet --output=%s %s",
                                            scratch("unbroken"), whole);
    expect_same_result(run, unbroken);
    expect_text(unbroken->out, "lp 0: shift");
    ck_assert_str_eq(format_text("%s%s", logged, run->out), unbroken->out);
    ck_assert_str_eq(run->err, "");
    ck_assert_uint_gt(strlen(scratch_read("unbroken/jobs.csv")), 500);
    ck_assert(strcmp(scratch_read("resumed/jobs.csv"), scratch_read("unbroken/jobs.csv")) == 0);
}

START_TEST(stopping_and_resuming_in_any_mode_gives_the_records_and_counts_of_an_unbroken_run)
{
    const char *problem = "--seed=7 --benches=9 --pace=2 --choose=shift=night";
    const struct run *run =
        save(75, rough(_i, 3, _i), "saved", format_text("--stop-at=15 %s", problem));
    expect_string(run, "ended", "checkpoint");
    expect_text(run->out, format_text("--resume %s", scratch("saved")));
    for (int sync = SYNC_SEQUENTIAL; sync <= SYNC_REPLICA; sync++)
        expect_as_unbroken(rough(sync, 2 + sync % 3, sync), scratch("saved"), "--partition=cyclic",
                           problem);
}

START_TEST(a_checkpoint_period_shorter_than_the_lookahead_works)
{
    const struct run *run = save(0, rough(_i, 3, _i), "saved", "--end=12 --checkpoint-every=0.05");
    expect_same_result(run, expect_run(0, &workshop_model, alone(), "--end=12"));
    ck_assert_double_ge(run_number(run, "checkpoints"), 5);
    expect_as_unbroken(rough(_i, 2, 9), scratch("saved"), "", "--end=12");
}

START_TEST(a_checkpoint_with_empty_ranks_works)
{
    save(75, rough(_i, 5, _i), "saved", "--benches=2 --stop-at=15");
    expect_as_unbroken(rough(_i, 4, 9), scratch("saved"), "", "--benches=2");
}

/* The decision is taken just after time 4, and has spread round the ring by about time 12. */
START_TEST(a_checkpoint_while_clones_are_spreading_works)
{
    for (int time = 4; time < 12; time += 2) {
        const char *folder = format_text("at-%d", time);
        save(75, rough(_i, 3, time), folder, format_text("--stop-at=%d.7", time));
        expect_as_unbroken(rough(_i, 2, time), scratch(folder), "", "");
    }
}

START_TEST(a_signal_while_lps_are_moving_gives_a_whole_checkpoint)
{
    double migrations = 0;
    for (int seed = 1; seed <= 6; seed++) {
        struct machine machine = rough(_i, 3, seed);
        machine.conditions.slow = SLOW_NONE;
        machine.conditions.interrupt_step = 60 + 15 * (uint64_t)seed;
        const char *folder = format_text("seed-%d", seed);
        migrations += run_number(save(75, machine, folder, "--shuffle=2 --benches=12 --end=600"),
                                 "migrations");
        expect_as_unbroken(calm(_i, 2), scratch(folder), "", "--benches=12 --end=600");
    }
    ck_assert_double_ge(migrations, 6);
}

START_TEST(a_finished_run_resumes_with_a_later_end)
{
    save(0, rough(_i, 3, _i), "saved", "--end=20");
    expect_as_unbroken(rough(_i, 2, 9), scratch("saved"), "--end=60", "--end=60");
}

START_TEST(a_run_resumes_with_a_new_decision_beside_its_old_ones)
{
    save(75, rough(_i, 3, _i), "saved", "--vary=pace=0,1@8 --stop-at=15");
    expect_as_unbroken(rough(_i, 2, 9), scratch("saved"), "--vary=pace=2,3@20",
                       "--vary=pace=0,1@8 --vary=pace=2,3@20");
}

/* Two ranks saved it with these options and `--sync=timewarp --stop-at=9`. Never save it again: a
 * failure here means that users' checkpoints no longer load. */
START_TEST(the_kept_checkpoint_of_format_1_resumes)
{
    const char *source = getenv("RAMIFY_SOURCE");
    logged = "";
    expect_as_unbroken(rough(_i, 3, _i),
                       format_text("%s/tests/checkpoint/format-1", source ? source : ".."), "",
                       "--seed=3 --benches=8 --vary=pace=0.25,1@7");
}

enum { HIGH_HANDLE = 50000 };

static void keep_a_high_handle(ramify_lp *lp, void *state)
{
    for (int i = 0; i < HIGH_HANDLE; i++)
        ramify_alloc(lp, 8);
    for (ramify_handle handle = 1; handle < HIGH_HANDLE; handle++)
        ramify_free(lp, handle);
    toy_wake_all(lp, state);
}

static void use_the_high_handle(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_wander(lp, state, event);
    ramify_resize(lp, HIGH_HANDLE, ramify_size(lp, HIGH_HANDLE) + 1);
    *(uint64_t *)ramify_write(lp, HIGH_HANDLE, 0, 8) += ramify_alloc(lp, 1) * *(uint64_t *)state;
}

START_TEST(a_lone_high_handle_is_kept_and_loads_without_a_table_of_its_length)
{
    const ramify_model *model = toy_model((struct toy){.lps = 4,
                                                       .lookahead = 1,
                                                       .end = 40,
                                                       .init = keep_a_high_handle,
                                                       .event = use_the_high_handle});
    const struct run *unbroken = expect_run(0, model, alone(), " ");
    expect_run(75, model, alone(), "--checkpoint=%s --stop-at=5", scratch("saved"));
    const struct run *run = expect_run(0, model, rough(_i, 2, _i), "--resume=%s", scratch("saved"));
    expect_same_result(run, unbroken);
    ck_assert_double_lt(run_number(run, "memory.peak_bytes"), HIGH_HANDLE * sizeof(void *));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("resume");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(
        tests, stopping_and_resuming_in_any_mode_gives_the_records_and_counts_of_an_unbroken_run);
    add_in_every_mode(tests, a_checkpoint_period_shorter_than_the_lookahead_works);
    add_in_every_mode(tests, a_checkpoint_with_empty_ranks_works);
    add_in_every_mode(tests, a_checkpoint_while_clones_are_spreading_works);
    add_in_modes(tests, a_signal_while_lps_are_moving_gives_a_whole_checkpoint, SYNC_CMB,
                 SYNC_HYBRID);
    add_in_every_mode(tests, a_finished_run_resumes_with_a_later_end);
    add_in_every_mode(tests, a_run_resumes_with_a_new_decision_beside_its_old_ones);
    add_in_every_mode(tests, the_kept_checkpoint_of_format_1_resumes);
    add_in_every_mode(tests, a_lone_high_handle_is_kept_and_loads_without_a_table_of_its_length);
    return suite;
}
