/* Set-up's notes and warnings are printed once, however many ranks made them. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

static void remark(ramify_setup *setup)
{
    ramify_setup_note(setup, "read %d rows", 7);
    ramify_setup_warn(setup, "row %d is odd", 3);
    ramify_setup_note(setup, "and no more");
    if (ramify_setup_given(setup, TOY_KNOB))
        ramify_refuse(setup, "the input is bad");
}

static const struct toy remarker = {
    .lps = 4, .lookahead = 1, .end = 5, .setup = remark, .init = toy_wake_all, .event = toy_tick};

START_TEST(notes_go_to_the_summary_and_warnings_to_standard_error)
{
    const struct run *run = expect_run(0, toy_model(remarker), rough(_i, 3, 1), " ");
    ck_assert_int_eq(occurrences(run->out, "note    read 7 rows\nnote    and no more\n"), 1);
    ck_assert_str_eq(run->err, "ramify-toy: warning: row 3 is odd\n");
}

START_TEST(a_quiet_run_still_warns)
{
    const struct run *run = expect_run(0, toy_model(remarker), calm(SYNC_CMB, 2), "--quiet");
    ck_assert_str_eq(run->out, "");
    ck_assert_int_eq(occurrences(run->err, "row 3 is odd"), 1);
}

START_TEST(a_refusal_stands_alone)
{
    const struct run *run = expect_run(2, toy_model(remarker), calm(SYNC_CMB, 2), "--knob=1");
    ck_assert_str_eq(run->err, "ramify-toy: error: the input is bad\n");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("notes and warnings");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, notes_go_to_the_summary_and_warnings_to_standard_error);
    tcase_add_test(tests, a_quiet_run_still_warns);
    tcase_add_test(tests, a_refusal_stands_alone);
    return suite;
}
