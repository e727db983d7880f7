/* Rows and log lines come out while the run goes on, and nothing else grows with their number. */
#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/network/expect.h"
#include "tests/network/files.h"
#include "tests/network/toy.h"

enum { LPS = 6, END = 400, EVENT_NANOSECONDS = 20000 };

static const char HEADING[] = "scenario,time,lp,value\n";

/* The size of all files in the test's folder that fit the pattern. */
static double bytes_in(const char *pattern)
{
    glob_t found;
    struct stat status;
    double bytes = 0;
    if (glob(scratch(pattern), 0, NULL, &found) != 0)
        return 0;
    for (size_t i = 0; i < found.gl_pathc; i++)
        bytes += stat(found.gl_pathv[i], &status) == 0 ? (double)status.st_size : 0;
    globfree(&found);
    return bytes;
}

static void expect_same_file(const char *name, const char *other)
{
    ck_assert(scratch_read(name) && scratch_read(other));
    ck_assert_msg(strcmp(scratch_read(name), scratch_read(other)) == 0, "%s differs from %s", name,
                  other);
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* One cell has a line feed, a comma and quotes, so that a row is not a line. */
static void hop(ramify_lp *lp, void *state, const ramify_event *event)
{
    uint64_t hash = toy_fold(lp, state, event);
    ramify_record(lp, TOY_ROWS, "%s",
                  hash % 16 ? "a row of a common length" : "two\nlines, \"so\"");
    if (ramify_number(lp, TOY_KNOB) > 0)
        ramify_record(lp, TOY_ROWS, "%g", ramify_number(lp, TOY_KNOB));
    if (ramify_self(lp) == 1)
        ramify_log(lp, "hop");
    ramify_send(lp, toy_next(lp, 1), 1, 0, 0);
    network_spend(EVENT_NANOSECONDS);
}

static const ramify_model *hopper(void (*event)(ramify_lp *, void *, const ramify_event *))
{
    return toy_model(
        (struct toy){.lps = LPS, .lookahead = 1, .end = END, .init = toy_wake_all, .event = event});
}

static char *glimpse; /* of the partial table, late in the run */

static void hop_and_look(ramify_lp *lp, void *state, const ramify_event *event)
{
    hop(lp, state, event);
    if (!glimpse && ramify_now(lp) == END - 20)
        glimpse = file_read(scratch("out"), "rows.csv.partial");
}

START_TEST(the_partial_table_holds_most_of_the_result_before_the_run_ends)
{
    glimpse = NULL;
    expect_run(0, hopper(hop_and_look), calm(_i, 3), "--output=%s", scratch("out"));
    const char *whole = scratch_read("out/rows.csv");
    ck_assert(glimpse && starts_with(whole, glimpse));
    ck_assert_uint_gt(strlen(glimpse), strlen(whole) / 2);
    ck_assert(starts_with(whole + strlen(glimpse), "base,"));
    ck_assert(!scratch_read("out/rows.csv.partial"));
    free(glimpse);
}

/* The other LPs go on for long before they hear of it. */
static void fail_alone(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    ramify_record(lp, TOY_ROWS, "%g", ramify_now(lp));
    ramify_log(lp, "at %g", ramify_now(lp));
    network_spend(ramify_self(lp) == 0 ? EVENT_NANOSECONDS : 0);
    RAMIFY_ASSERT(lp, ramify_self(lp) != 0 || ramify_now(lp) < 100);
}

START_TEST(no_line_after_a_failure_comes_out)
{
    const struct run *plain =
        expect_run(1, hopper(fail_alone), alone(), "--quiet --output=%s", scratch("plain"));
    const struct run *run =
        expect_run(1, hopper(fail_alone), lopsided(_i, 3), "--quiet --output=%s", scratch("out"));
    expect_text(run->out, "lp 5: at 99");
    ck_assert(!strstr(run->out, "at 101"));
    ck_assert_str_eq(run->out, plain->out);
    expect_same_file("out/rows.csv", "plain/rows.csv");
}

START_TEST(a_stopped_run_leaves_its_rows_and_any_resume_completes_them)
{
    const ramify_model *model = hopper(hop);
    const struct run *plain =
        expect_run(0, model, alone(), "--quiet --output=%s", scratch("plain"));
    const struct run *first =
        expect_run(75, model, rough(_i, 3, 1), "--quiet --output=%s --checkpoint=%s --stop-at=150",
                   scratch("out"), scratch("saved"));
    const char *whole = scratch_read("plain/rows.csv");
    ck_assert_str_eq(scratch_read("out/rows.csv.partial"),
                     format_text("%.*s", (int)(strstr(whole, "base,150,") - whole), whole));
    /* One that is refused leaves the partial table as it is. */
    double size = bytes_in("out/*");
    expect_run(2, model, alone(), "--output=%s --resume=%s --end=3", scratch("out"),
               scratch("saved"));
    ck_assert_double_eq(bytes_in("out/*"), size);
    const char *const folders[] = {"out", "other", "out"};
    for (int i = 0; i < LENGTH(folders); i++) {
        const struct run *run =
            expect_run(0, model, rough(_i, 1 + i, i), "--quiet --output=%s --resume=%s",
                       scratch(folders[i]), scratch("saved"));
        expect_same_file(format_text("%s/rows.csv", folders[i]), "plain/rows.csv");
        ck_assert_str_eq(format_text("%s%s", first->out, run->out), plain->out);
        folder_remove(scratch(folders[i]));
    }
}

START_TEST(rows_that_were_streamed_go_to_each_scenario_of_a_later_split)
{
    static const char *const later[] = {
        "--vary=knob=0,1,2@200", "--vary=knob=0,1,2@200 --split-every=9", "--replications=2"};
    const ramify_model *model = hopper(hop);
    expect_run(75, model, rough(_i, 3, 1), "--checkpoint=%s --stop-at=150", scratch("saved"));
    for (int i = 0; i < LENGTH(later); i++) {
        expect_run(0, model, alone(), "--output=%s %s", scratch("plain"), later[i]);
        expect_run(0, model, rough(_i, 2, i), "--output=%s --resume=%s %s", scratch("out"),
                   scratch("saved"), later[i]);
        expect_same_file("out/rows.csv", "plain/rows.csv");
    }
    const char *rows = scratch_read("out/rows.csv");
    ck_assert_int_eq(occurrences(rows, "\nseed=1,"), LPS * (END - 1));
    ck_assert_int_eq(occurrences(rows, "\nseed=2,"), LPS * (END - 1));
}

/* The ranks have nothing to do with each other, and one is much slower. */
static void tick_and_record(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    ramify_record(lp, TOY_ROWS, "%0200d", 0);
    network_spend(ramify_self(lp) == 0 ? 2000 : 0);
}

static void link_nothing(ramify_setup *setup, const void *data, ramify_id id)
{
    (void)setup, (void)data, (void)id;
}

/* A model that only logs needs TMPDIR only once a spool overflows, so a missing one shows that. */
static void tick_and_log(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    ramify_log(lp, "%0200d", 0);
    network_spend(ramify_self(lp) == 0 ? 2000 : 0);
}

START_TEST(a_rank_that_is_ahead_waits_instead_of_piling_up_lines)
{
    struct toy toy = {
        .lps = 3, .end = 3000, .links = link_nothing, .init = toy_wake_all, .event = tick_and_log};
    struct machine machine = calm(_i, 3);
    machine.conditions.batch_limit = 16;
    const char *usual = format_text("%s", getenv("TMPDIR") ? getenv("TMPDIR") : "");
    setenv("TMPDIR", scratch("missing"), 1);
    const struct run *run = expect_run(0, toy_model(toy), machine, "--quiet --memory=4M");
    setenv("TMPDIR", usual, 1);
    ck_assert_int_eq(occurrences(run->out, "\n"), 3 * 2999);
    ck_assert_str_eq(run->err, "");
}

static uint64_t traffic_of_rank_0(enum sync sync, const char *records, int end)
{
    struct toy toy = {.lps = 4,
                      .end = end,
                      .links = link_nothing,
                      .init = toy_wake_all,
                      .event = tick_and_record};
    const struct run *run = expect_run(0, toy_model(toy), calm(sync, 4), "%s", records);
    return run->traffic.bytes_of_first;
}

/* The rounds grow with the length of the run, so the same run without records is the measure. */
START_TEST(with_parts_rank_0_s_traffic_does_not_grow_with_the_rows)
{
    for (int end = 200; end <= 2000; end *= 10) {
        double none = (double)traffic_of_rank_0(_i, " ", end);
        double all = (double)traffic_of_rank_0(_i, format_text("--output=%s", scratch("all")), end);
        double parts = (double)traffic_of_rank_0(
            _i, format_text("--output=%s --records=parts", scratch("parts")), end);
        double rows = bytes_in("all/*");
        ck_assert_double_eq(bytes_in("parts/*") - rows,
                            (calm(_i, 4).ranks - 1) * (double)strlen(HEADING));
        ck_assert_double_gt(all - none, rows / 2);
        ck_assert_double_lt(parts - none, 8000 + rows / 50);
    }
}

START_TEST(parts_replace_whatever_an_earlier_run_has_left_of_the_table)
{
    const ramify_model *model = hopper(hop);
    expect_run(0, model, calm(SYNC_CMB, 4), "--output=%s --records=parts", scratch("out"));
    scratch_file("out/rows.part-9.csv.partial", "from a killed run");
    scratch_file("out/rows.part-two.csv", "mine");
    expect_run(2, model, calm(SYNC_CMB, 2), "--output=%s --records=parts --choose=no=way",
               scratch("out"));
    ck_assert(scratch_read("out/rows.part-3.csv") && scratch_read("out/rows.part-9.csv.partial"));
    expect_run(0, model, calm(SYNC_CMB, 2), "--output=%s --records=parts", scratch("out"));
    double parts = bytes_in("out/rows.part-[01].csv");
    ck_assert_double_eq(bytes_in("out/*"), parts + strlen("mine"));
    expect_run(0, model, calm(SYNC_CMB, 2), "--output=%s", scratch("out"));
    ck_assert_double_eq(bytes_in("out/rows.csv"), parts - strlen(HEADING));
    ck_assert_double_eq(bytes_in("out/*"), bytes_in("out/rows.csv") + strlen("mine"));
}

static void add_table_of_changes(ramify_setup *setup)
{
    ramify_add_table(setup, &(ramify_table){"prices", "item,change"});
}

START_TEST(records_that_cannot_be_had_are_refused)
{
    struct toy toy = {
        .lps = 1, .setup = add_table_of_changes, .init = toy_wake_all, .event = toy_tick, .end = 2};
    expect_error(expect_run(2, toy_model(toy), alone(), "--records=parts"), "add --output");
    expect_error(
        expect_run(2, toy_model(toy), alone(), "--records=chnges --output=%s", scratch("out")),
        "did you mean 'changes'");
    expect_error(
        expect_run(2, toy_model(toy), alone(), "--records=changes --output=%s", scratch("out")),
        "the table prices has already");
}

static void declare_ways(ramify_setup *setup)
{
    static const char *const ways[] = {"usual", "more", "other", "drops", "same"};
    ramify_add_decision(setup, "way", LENGTH(ways), ways);
}

/* In the way "same", equal rows come from a clone of its own. */
static void differ(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    int way = ramify_now(lp) == 2 ? ramify_decide(lp, 0) : 0;
    *(uint64_t *)state += (uint64_t)way;
    ramify_record(lp, TOY_ROWS, "%s", way == 2 ? "b" : "a");
    if (way == 1)
        ramify_record(lp, TOY_ROWS, "%s", "a");
    if (way == 3)
        ramify_drop(lp);
}

START_TEST(changes_are_the_rows_that_differ_from_the_baseline_s)
{
    struct toy toy = {.lps = 1,
                      .end = 4,
                      .lookahead = 1,
                      .first_flags = RAMIFY_DECIDES,
                      .setup = declare_ways,
                      .init = toy_wake_all,
                      .event = differ};
    for (int i = 0; i < 2; i++) {
        const char *options = format_text("--records=changes --output=%s %s", scratch("out"),
                                          i ? "--split-every=1" : "");
        expect_run(0, toy_model(toy), rough(_i, 2, i), "%s", options);
        ck_assert_str_eq(scratch_read("out/rows.csv"),
                         "scenario,time,lp,value,change\n"
                         "way=drops,3,0,a,removed\n"
                         "way=more,2,0,a,added\n"
                         "way=other,2,0,a,removed\nway=other,2,0,b,added\n"
                         "way=usual,1,0,a,\nway=usual,2,0,a,\nway=usual,3,0,a,\n");
        expect_run(0, toy_model(toy), rough(_i, 2, i),
                   "%s --baseline=way=other --choose=way=usual,other", options);
        ck_assert_str_eq(scratch_read("out/rows.csv"),
                         "scenario,time,lp,value,change\n"
                         "way=other,1,0,a,\nway=other,2,0,b,\nway=other,3,0,a,\n"
                         "way=usual,2,0,b,removed\nway=usual,2,0,a,added\n");
    }
}

static const char *const STUDIES[] = {"", "--vary=knob=0,1@5", "--replications=3"};

/* Two runs differ by one checkpoint, so their folders show what that has written. */
static double cost_of_checkpoint(const char *study, int number)
{
    double archives[2];
    for (int i = 0; i < 2; i++) {
        folder_remove(scratch("saved"));
        expect_run(75, hopper(hop), calm(SYNC_CMB, 2),
                   "%s --checkpoint=%s --checkpoint-every=30 --stop-at=%d", study, scratch("saved"),
                   30 * (number - 1 + i));
        archives[i] = bytes_in("saved/archive-*");
    }
    return archives[1] - archives[0] +
           bytes_in(format_text("saved/checkpoint-%06d/part-*", number));
}

START_TEST(the_tenth_checkpoint_costs_what_the_second_did)
{
    mkdir(scratch("saved"), 0777);
    double second = cost_of_checkpoint(STUDIES[_i], 2);
    ck_assert_double_gt(second, 30 * LPS * strlen("a row of a common length"));
    ck_assert_double_lt(cost_of_checkpoint(STUDIES[_i], 10), 1.15 * second);
}

/* Seeds end at different times, and the last checkpoint has them all. */
static void end_early(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (ramify_chance(ramify_random(lp), 0.97))
        ramify_send(lp, 0, 1, 0, 0);
}

START_TEST(a_batch_that_has_ended_is_written_once)
{
    enum { STATE_BYTES = 20000, SEEDS = 8 };
    const ramify_model *model = toy_model((struct toy){
        .lps = 1, .state_size = STATE_BYTES, .init = toy_wake_all, .event = end_early});
    const struct run *run =
        expect_run(0, model, alone(), "--replications=%d --checkpoint=%s --checkpoint-every=5",
                   SEEDS, scratch("saved"));
    int last = (int)run_number(run, "checkpoints");
    ck_assert_int_gt(last, 5);
    ck_assert_double_lt(bytes_in(format_text("saved/checkpoint-%06d/part-*", last)), STATE_BYTES);
    ck_assert_double_lt(bytes_in("saved/archive-*"), (SEEDS + 1) * STATE_BYTES);
    expect_same_result(expect_run(0, model, calm(SYNC_CMB, 2), "--resume=%s", scratch("saved")),
                       run);
}

START_TEST(a_damaged_archive_is_named_and_old_ones_are_removed)
{
    const ramify_model *model = hopper(hop);
    const char *options = format_text("--output=%s --checkpoint=%s --checkpoint-every=50",
                                      scratch("out"), scratch("saved"));
    expect_run(0, model, alone(), "--output=%s", scratch("plain"));
    expect_run(75, model, calm(_i, 2), "%s --stop-at=100", options);
    const char *archive = "saved/archive-000001-0.rows";
    ck_assert(truncate(scratch(archive), (off_t)bytes_in(archive) - 1) == 0);
    const struct run *run = expect_run(75, model, calm(_i, 3), "%s --stop-at=100 --resume=%s",
                                       options, scratch("saved"));
    expect_text(
        run->err,
        "archive-000001-0.rows is damaged: it is cut short; going on from checkpoint-000001");
    ck_assert_double_gt(bytes_in(archive), 0); /* the checkpoint before the newest needs it */
    expect_run(0, model, calm(_i, 2), "%s --resume=%s", options, scratch("saved"));
    expect_same_file("out/rows.csv", "plain/rows.csv");
    ck_assert_double_eq(bytes_in("saved/archive-*"), bytes_in("saved/archive-000004-0.rows"));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("streams");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, the_partial_table_holds_most_of_the_result_before_the_run_ends);
    add_in_every_mode(tests, no_line_after_a_failure_comes_out);
    add_in_every_mode(tests, a_stopped_run_leaves_its_rows_and_any_resume_completes_them);
    add_in_every_mode(tests, rows_that_were_streamed_go_to_each_scenario_of_a_later_split);
    add_in_every_mode(tests, a_rank_that_is_ahead_waits_instead_of_piling_up_lines);
    add_in_modes(tests, with_parts_rank_0_s_traffic_does_not_grow_with_the_rows, SYNC_CMB,
                 SYNC_HYBRID);
    tcase_add_test(tests, parts_replace_whatever_an_earlier_run_has_left_of_the_table);
    tcase_add_test(tests, records_that_cannot_be_had_are_refused);
    add_in_every_mode(tests, changes_are_the_rows_that_differ_from_the_baseline_s);
    tcase_add_loop_test(tests, the_tenth_checkpoint_costs_what_the_second_did, 0, LENGTH(STUDIES));
    tcase_add_test(tests, a_batch_that_has_ended_is_written_once);
    add_in_every_mode(tests, a_damaged_archive_is_named_and_old_ones_are_removed);
    return suite;
}
