/* Records and statistics as files: their text, their order, and places that cannot be written. */
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

static const struct {
    const char *text, *cell;
} cells[] = {
    {"plain", "plain"},
    {"", ""},
    {"a,b", "\"a,b\""},
    {"say \"no\"", "\"say \"\"no\"\"\""},
    {"two\nlines\r", "\"two\nlines\r\""},
    {"=1+1", "'=1+1"},
    {"+1", "'+1"},
    {"-1", "'-1"},
    {"@sum", "'@sum"},
    {"=a,b", "\"'=a,b\""},
    {"100%s", "100%s"},
    {"Z\xc3\xbcrich", "Z\xc3\xbcrich"},
};

static void record_cells(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    for (int i = 0; i < LENGTH(cells); i++)
        ramify_record(lp, TOY_ROWS, "%s", cells[i].text);
    ramify_record(lp, TOY_ROWS, "%d", -1);
    ramify_record(lp, TOY_ROWS, "%.2f", -1234.5);
    ramify_record(lp, TOY_ROWS, "%llu", (unsigned long long)UINT64_MAX);
}

static const struct toy recorder = {.lps = 2, .init = toy_wake_first, .event = record_cells};

START_TEST(text_cells_are_quoted_and_defused_and_numbers_are_not)
{
    const struct run *run =
        expect_run(0, toy_model(recorder), calm(_i, 2), "--output=%s", scratch("new/folder"));
    const char *expected = "scenario,time,lp,value\n";
    for (int i = 0; i < LENGTH(cells); i++)
        expected = format_text("%sbase,1,0,%s\n", expected, cells[i].cell);
    expected =
        format_text("%sbase,1,0,-1\nbase,1,0,-1234.50\nbase,1,0,18446744073709551615\n", expected);
    ck_assert_str_eq(scratch_read("new/folder/rows.csv"), expected);
    expect_same_result(run, expect_run(0, toy_model(recorder), alone(), " "));
}

static void record_too_much(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    ramify_record(lp, TOY_ROWS, "%d,%d", 1, 2);
}

START_TEST(a_record_that_does_not_fit_its_table_is_an_error)
{
    struct toy toy = {.lps = 1, .init = toy_wake_first, .event = record_too_much};
    expect_error(expect_run(1, toy_model(toy), alone(), " "),
                 "does not fit the columns value of table rows");
}

static const char AWKWARD[] = "a \"b\"\\\n\t\001</script> \xc3\xbc";

static void use_awkward_text(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    ramify_metric(lp, AWKWARD, 2);
    ramify_metric(lp, "Latin-1 \xfc", 3);
    if (ramify_number(lp, TOY_KNOB) > 0)
        ramify_fail(lp, "%s", AWKWARD);
}

START_TEST(a_model_s_text_survives_in_the_statistics_file)
{
    struct toy toy = {.lps = 2, .init = toy_wake_all, .event = use_awkward_text};
    expect_run(1, toy_model(toy), calm(SYNC_CMB, 2), "--vary=knob=0,1@0 --stats=%s",
               scratch("run.json"));
    struct run file = {.statistics = json_loads(scratch_read("run.json"), 0, NULL)};
    expect_number(&file, format_text("scenarios.0.metrics.%s", AWKWARD), 4);
    expect_number(&file, "scenarios.0.metrics.Latin-1 ?", 6);
    ck_assert(strstr(run_text(&file, "scenarios.1.error"), AWKWARD));
    run_release(&file);
}

static int initialisations;

static void count_init(ramify_lp *lp, void *state)
{
    initialisations++;
    toy_wake_all(lp, state);
}

START_TEST(a_path_that_cannot_be_written_is_refused_before_any_lp_starts)
{
    static const char *const cases[][2] = {
        {"--stats", "missing/run.json"}, {"--stats", "taken"},
        {"--stats", "file/run.json"},    {"--output", "file"},
        {"--output", "file/out"},        {"--output", "taken"},
        {"--checkpoint", "file"},        {"--checkpoint", "file/saved"},
    };
    scratch_file("file", "precious");
    ck_assert(mkdir(scratch("taken"), 0777) == 0 && mkdir(scratch("taken/rows.csv"), 0777) == 0);
    struct toy toy = {.lps = 3, .end = 5, .init = count_init, .event = toy_pass_on};
    for (int i = 0; i < LENGTH(cases); i++)
        expect_error(expect_run(2, toy_model(toy), rough(_i, 3, i), "%s=%s", cases[i][0],
                                scratch(cases[i][1])),
                     format_text("%s*%s", cases[i][0], scratch(cases[i][1])));
    ck_assert_int_eq(initialisations, 0);
    ck_assert_str_eq(scratch_read("file"), "precious");
}

START_TEST(statistics_that_cannot_be_written_fail_the_run)
{
    expect_error(expect_run(1, toy_model(recorder), calm(_i, 2), "--stats=/dev/full"),
                 "cannot write /dev/full: No space left");
}

START_TEST(records_that_cannot_be_written_fail_the_run_and_leave_the_old_file)
{
    scratch_file("rows.csv", "old");
    ck_assert(symlink("/dev/full", scratch("rows.csv.partial")) == 0);
    const struct run *run =
        expect_run(1, toy_model(recorder), calm(_i, 2), "--output=%s", scratch("."));
    expect_error(run, "cannot write *rows.csv: No space left");
    expect_string(run, "ended", "failed");
    ck_assert_str_eq(scratch_read("rows.csv"), "old");
}

enum { LPS = 8, TICKS = 1500, LONG_ROW = 50000 };

/* LP n has the times n/8 past each unit. A few rows are longer than the spool reads at once. */
static void start_in_turn(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send_ticks(lp, ramify_self(lp), LPS + ramify_self(lp), 0, 0, 0);
}

static void record_the_time(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    long long now = ramify_now_ticks(lp);
    if (now % 2001 == 0)
        ramify_record(lp, TOY_ROWS, "%050000lld", now);
    else
        ramify_record(lp, TOY_ROWS, "%lld", now);
    ramify_send_ticks(lp, ramify_self(lp), LPS, 0, 0, 0);
}

/* Under this cap a rank spools each 64 KiB of records as a run on disk. */
static const struct run *run_large(int status, enum sync sync, const char *options)
{
    struct toy toy = {.lps = LPS,
                      .lookahead = 100,
                      .end = LPS * TICKS,
                      .ticks_per_unit = 1,
                      .init = start_in_turn,
                      .event = record_the_time};
    return expect_run(status, toy_model(toy), rough(sync, 3, sync), "--memory=512K --output=%s %s",
                      scratch("out"), options);
}

START_TEST(records_spooled_in_many_runs_on_disk_come_out_once_and_in_order)
{
    ck_assert_double_le(run_number(run_large(0, _i, ""), "memory.peak_bytes"), 512 << 10);
    const char *row = strchr(scratch_read("out/rows.csv"), '\n') + 1;
    for (int time = LPS; time < LPS * TICKS; time++) {
        static char expected[LONG_ROW + 64];
        int length = sprintf(expected, "base,%d,%d,%0*d\n", time, time % LPS,
                             time % 2001 ? 1 : LONG_ROW, time);
        if (strncmp(row, expected, (size_t)length) != 0)
            ck_abort_msg("at time %d: %.80s", time, row);
        row += length;
    }
    ck_assert_str_eq(row, "");
}

/* The rows of several replications are not streamed, so they must be spooled. */
START_TEST(a_spool_that_cannot_be_written_fails_the_run)
{
    struct rlimit usual;
    ck_assert(getrlimit(RLIMIT_FSIZE, &usual) == 0 && mkdir(scratch("small"), 0777) == 0);
    setenv("TMPDIR", scratch("small"), 1);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){60000, usual.rlim_max});
    const struct run *run = run_large(1, _i, "--replications=2");
    setrlimit(RLIMIT_FSIZE, &usual);
    expect_error(run, "cannot spool records in *small*TMPDIR");
    ck_assert(!scratch_read("out/rows.csv"));
    unsetenv("TMPDIR");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("output");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, text_cells_are_quoted_and_defused_and_numbers_are_not);
    tcase_add_test(tests, a_record_that_does_not_fit_its_table_is_an_error);
    tcase_add_test(tests, a_model_s_text_survives_in_the_statistics_file);
    add_in_every_mode(tests, a_path_that_cannot_be_written_is_refused_before_any_lp_starts);
    add_in_every_mode(tests, statistics_that_cannot_be_written_fail_the_run);
    add_in_every_mode(tests, records_that_cannot_be_written_fail_the_run_and_leave_the_old_file);
    add_in_every_mode(tests, records_spooled_in_many_runs_on_disk_come_out_once_and_in_order);
    add_in_every_mode(tests, a_spool_that_cannot_be_written_fails_the_run);
    return suite;
}
