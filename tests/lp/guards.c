/* --check against handlers that stray from the regions that they are given. */
#include "kernel/base/poison.h"
#include "tests/lp/careless.h"
#include "tests/network/crashes.h"
#include "tests/network/expect.h"

enum { STATE = 20 };

static const struct misuse {
    const char *options, *message;
} misuses[] = {
    {"--region=sent --at=8 --bytes=4",
     "overrun of the payload of its send number 3, an event of type 1: it has 8 bytes, and the "
     "handler wrote 4 bytes past the end; *ramify_send()"},
    {"--region=sent --at=8 --earlier=5000",
     "overrun of the payload of its send number 5003*wrote 1 byte past"},
    {"--region=sent --at=-1 --earlier=100",
     "underrun of the payload of its send number 103*wrote 1 byte before"},
    {"--region=sent --bytes=50000000", "overrun of the payload*wrote at least * past the end"},
    {"--region=sent --bytes=50000000 --earlier=100",
     "overrun of the payload of its send number 103"},
    {"--region=sent --at=2000", "overrun of the payload*wrote 1993 bytes past the end"},
    {"--region=sent --at=1000000", "overrun of the payload*at least 999993 bytes past the end"},
    {"--region=sent --at=-1000000", "underrun of the payload*at least 1000000 bytes before"},
    {"--region=published --at=8", "overrun of*a publication of type 1*ramify_publish()"},
    {"--region=incoming --at=2", "wrote to read-only bytes: byte 2 of the incoming payload*copy"},
    {"--region=incoming --at=8 --read",
     "overrun of the incoming payload*read or wrote*event->size"},
    {"--region=event --at=4", "wrote to read-only bytes: byte 4 of its ramify_event"},
    {"--region=stream --at=16", "overrun of its random stream"},
    {"--region=state --bytes=48", "overrun of its state: it has 20 bytes*28 bytes past*state_size"},
    {"--region=state --bytes=50000000", "overrun of its state*at least"},
    {"--region=state --at=20 --read", "not repeatable*a read outside a region"},
    {"--region=block --at=8", "overrun of heap block 2*ramify_resize()"},
    {"--region=opened --at=8", "had not opened*byte 24 of heap block 2*ramify_write()"},
    {"--region=opened --at=-1", "had not opened*byte 15 of heap block 2"},
    {"--region=unopened --at=3", "had not opened*byte 3 of heap block 2"},
    {"--region=opened-late --at=3", "had not opened*byte 3 of heap block 2"},
    {"--region=freed --at=1", "wrote byte 1 of heap block 2 after the block was freed or resized"},
    {"--region=freed --earlier=100", "it wrote byte 0 of heap block 2 after the block was freed"},
    {"--region=freed --read", "read or wrote byte 0 of heap block 2 after the block was freed"},
    {"--region=resized", "byte 0 of heap block 2 after*resized; get a new pointer"},
    {"--region=vector --at=8", "overrun of item 1 of a vector*full size"},
    {"--region=queue --at=-1", "underrun of item 1 of a queue"},
    {"--region=got", "read-only bytes: byte 0 of item 1 of a vector*ramify_vector_edit()"},
    {"--region=popped", "byte 0 of item 1 of a queue after a push, pop or clear"},
};

static const struct run *failed_run(size_t state_size, struct machine machine, const char *options)
{
    return expect_run(1, careless_model(state_size), machine, "--check %s", options);
}

static const char *verdict(const struct run *run)
{
    const char *error = strstr(run->err, ": error: ");
    ck_assert_ptr_nonnull(error);
    return format_text("%.*s", (int)strcspn(error, "\n"), error);
}

START_TEST(each_misuse_is_named_in_the_same_words_in_every_mode)
{
    for (int i = 0; i < LENGTH(misuses); i++) {
        const struct run *run = failed_run(STATE, rough(_i, 3, i), misuses[i].options);
        expect_error(run, format_text("LP 2 (node) at time 3, handling an event of type 0 from LP "
                                      "1: --check: *%s",
                                      misuses[i].message));
        ck_assert_str_eq(verdict(run), verdict(failed_run(STATE, alone(), misuses[i].options)));
    }
}

static const char *const sized[] = {"state", "sent",   "published", "incoming",
                                    "block", "vector", "queue"};
static const int sizes[] = {0, 1, 5, 8, 9, 16, 100, 4096, 5001};

START_TEST(one_byte_too_far_is_caught_at_every_size_and_the_last_byte_is_not)
{
    const char *region = sized[_i % LENGTH(sized)];
    const char *kind = _i < LENGTH(sized) ? "" : "--irreversible";
    bool is_item = strcmp(region, "vector") == 0 || strcmp(region, "queue") == 0;
    for (int i = is_item; i < LENGTH(sizes); i++) {
        int size = sizes[i];
        const char *options = format_text("%s --end=3.1 --region=%s --size=%d", kind, region, size);
        expect_error(failed_run(size, alone(), format_text("%s --at=%d", options, size)),
                     format_text("LP 2 * at time 3,*overrun*it has %d byte* 1 byte past", size));
        expect_error(failed_run(size, alone(), format_text("%s --at=-1", options)),
                     "LP 2 * at time 3,*underrun* 1 byte before the start");
        if (size)
            expect_run(0, careless_model(size), alone(), "--check %s --at=%d %s", options, size - 1,
                       strcmp(region, "incoming") == 0 ? "--read" : "");
    }
}

START_TEST(a_region_of_megabytes_is_guarded)
{
    expect_error(failed_run(STATE, alone(), "--in=init --region=sent --size=3000001 --at=3000001"),
                 "it has 3000001 bytes, and the handler wrote 1 byte past the end");
    expect_error(failed_run(3000001, alone(), "--in=init --region=state --at=3000001"),
                 "overrun of its state: it has 3000001 bytes");
}

START_TEST(init_and_finish_handlers_are_guarded)
{
    struct machine machine = rough(_i, 3, _i);
    expect_error(failed_run(STATE, machine, "--in=init --region=state --at=20"),
                 "LP 2 (node) at time 0, in init: --check: overrun of its state");
    expect_error(failed_run(STATE, machine, "--in=init --region=sent --at=8"),
                 "in init: --check: overrun of the payload");
    expect_error(failed_run(STATE, machine, "--in=finish --region=block --at=8"),
                 "LP 2 (node) at time 6, in finish: --check: overrun of heap block");
    expect_error(failed_run(STATE, machine, "--in=finish --region=state --at=19"),
                 "in finish: --check: *byte 19 of its state; a finish handler must leave");
}

START_TEST(a_misuse_in_one_branch_fails_only_that_scenario)
{
    const char *options = "--in=branch --region=state --at=20";
    const struct run *run = failed_run(STATE, rough(_i, 3, _i), options);
    expect_error(run, "overrun of its state");
    expect_text(run->err, "way=1");
    const struct run *sound =
        expect_run(0, careless_model(STATE), alone(), "%s --choose=way=0", options);
    expect_string(run, "scenarios.0.digest", run_text(sound, "scenarios.0.digest"));
}

START_TEST(a_careful_model_gives_the_same_result_when_guarded)
{
    static const char *const variants[] = {"--size=0", "--size=13 --in=branch",
                                           "--size=5001 --region=sent --earlier=300"};
    for (int i = 0; i < LENGTH(variants); i++) {
        const ramify_model *model = careless_model(2501 * (size_t)i);
        expect_same_result(expect_run(0, model, rough(_i, 3, i), "--check %s", variants[i]),
                           expect_run(0, model, alone(), "%s", variants[i]));
    }
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("guards");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, a_careful_model_gives_the_same_result_when_guarded);
    /* A tool would end the test at the first misuse. test_memory_tools.py expects that. */
    if (poison_is_watched())
        return suite;
    tcase_add_checked_fixture(tests, crashes_catch, NULL);
    add_in_every_mode(tests, each_misuse_is_named_in_the_same_words_in_every_mode);
    tcase_add_loop_test(tests, one_byte_too_far_is_caught_at_every_size_and_the_last_byte_is_not, 0,
                        2 * LENGTH(sized));
    tcase_add_test(tests, a_region_of_megabytes_is_guarded);
    add_in_every_mode(tests, init_and_finish_handlers_are_guarded);
    add_in_every_mode(tests, a_misuse_in_one_branch_fails_only_that_scenario);
    return suite;
}
