/* The records of many scenarios, which --output writes one scenario after another. */
#include <stdlib.h>
#include <unistd.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { CHOICES = 150, TICKS = 40 };

static void declare(ramify_setup *setup)
{
    ramify_add_decision(setup, "way", CHOICES, NULL);
}

/* LP 0 records its scenario's choice, and fails halfway in way 7. LP 1 is shared. */
static void record_way(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    int way = ramify_self(lp) == 0 ? ramify_decide(lp, 0) : -1;
    RAMIFY_ASSERT(lp, way != 7 || ramify_now(lp) < 20);
    ramify_record(lp, TOY_ROWS, "%d", way);
    ramify_send_ticks(lp, ramify_self(lp), 1, (int)ramify_self(lp), 0, 0);
}

static void start(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send_ticks(lp, ramify_self(lp), 1, (int)ramify_self(lp), 0, 0);
}

static const struct toy recorder = {.lps = 2,
                                    .lookahead = 1,
                                    .end = TICKS,
                                    .ticks_per_unit = 1,
                                    .first_flags = RAMIFY_DECIDES,
                                    .setup = declare,
                                    .init = start,
                                    .event = record_way};

static const char *expect_rows_of(const struct run *run, int scenario, const char *row)
{
    const char *name = run_text(run, format_text("scenarios.%d.name", scenario));
    int way = (int)strtol(name + strlen("way="), NULL, 10);
    for (int time = 1; time < (way == 7 ? 20 : TICKS); time++) {
        char expected[80];
        int length = sprintf(expected, "%s,%d,0,%d\n%s,%d,1,-1\n", name, time, way, name, time);
        if (strncmp(row, expected, (size_t)length) != 0)
            ck_abort_msg("%s at time %d: %.80s", name, time, row);
        row += length;
    }
    return row;
}

/* The smaller cap leaves room for the records of only a few scenarios at a time. */
START_TEST(each_scenario_gets_its_own_and_the_shared_records_in_order)
{
    for (int kibibytes = 512; kibibytes <= 512 << 10; kibibytes <<= 10) {
        const struct run *run = expect_run(1, toy_model(recorder), calm(_i, 2),
                                           "--memory=%dK --output=%s", kibibytes, scratch("out"));
        const char *row = strchr(scratch_read("out/rows.csv"), '\n') + 1;
        for (int scenario = 0; scenario < CHOICES; scenario++)
            row = expect_rows_of(run, scenario, row);
        ck_assert_str_eq(row, "");
    }
}

static long bytes_read(void)
{
    char line[64];
    FILE *file = fopen("/proc/self/io", "r");
    ck_assert(file && fgets(line, sizeof line, file) && fclose(file) == 0);
    return strtol(line + strlen("rchar:"), NULL, 10);
}

/* Under this cap most of the spool, whose records take 64 bytes each, is on disk. */
START_TEST(the_spool_is_not_read_once_per_scenario)
{
    long before = bytes_read();
    expect_run(1, toy_model(recorder), alone(), "--memory=2M --output=%s", scratch("out"));
    long spool = 64L * CHOICES * TICKS, passes = (bytes_read() - before) / spool;
    ck_assert_msg(passes >= 1 && passes < CHOICES / 10, "%ld passes", passes);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("records");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, each_scenario_gets_its_own_and_the_shared_records_in_order);
    /* Some kernels are built without this count. */
    if (access("/proc/self/io", R_OK) == 0)
        tcase_add_test(tests, the_spool_is_not_read_once_per_scenario);
    return suite;
}
