/* What is refused before it costs time or memory, and what the checks leave alone. */
#include <sys/stat.h>
#include <unistd.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

static int initialisations;

static void count_init(ramify_lp *lp, void *state)
{
    initialisations++;
    toy_wake_all(lp, state);
}

static struct toy counted(ramify_id lps, size_t state_size)
{
    initialisations = 0;
    return (struct toy){
        .lps = lps, .end = 3, .state_size = state_size, .init = count_init, .event = toy_pass_on};
}

static const struct {
    ramify_id lps;
    size_t state_size;
    const char *message;
} excesses[] = {
    {RAMIFY_MAX_LPS + 1, 8, "would have 2000000001 LPs"},
    {RAMIFY_MAX_LPS, 8, "LPs need at least * MiB on one rank*--memory"},
    {100000, 1000, "LPs need at least * MiB on one rank*--memory"},
    {100, 1 << 20, "LPs need at least * MiB on one rank*--memory"},
    {2, RAMIFY_MAX_BYTES, "LP* need* at least * MiB on one rank*--memory"},
    {2, RAMIFY_MAX_BYTES + 1, "at most 1073741824 bytes of state"},
};

START_TEST(lps_that_cannot_fit_are_refused_before_any_is_made)
{
    const ramify_model *model = toy_model(counted(excesses[_i].lps, excesses[_i].state_size));
    expect_error(expect_run(2, model, alone(), "--memory=16M"), excesses[_i].message);
    expect_error(expect_run(2, model, calm(SYNC_CMB, 2), "--memory=16M --partition=cyclic"),
                 excesses[_i].message);
    ck_assert_int_eq(initialisations, 0);
}

START_TEST(large_states_count_only_on_their_own_rank)
{
    expect_run(0, toy_model(counted(24, 1 << 20)), calm(SYNC_CMB, 4),
               "--memory=16M --partition=cyclic");
    ck_assert_int_eq(initialisations, 24);
}

static void ask_for_too_much(ramify_lp *lp, void *state)
{
    (void)state;
    if (ramify_number(lp, TOY_KNOB) == 0)
        ramify_send(lp, ramify_self(lp), 1, 0, 32 << 20);
    else
        ramify_alloc(lp, 32 << 20);
    initialisations++;
}

START_TEST(a_payload_or_block_larger_than_the_memory_is_never_allocated)
{
    struct toy toy = counted(4, 8);
    toy.init = ask_for_too_much;
    for (int knob = 0; knob < 2; knob++)
        expect_error(expect_run(1, toy_model(toy), calm(_i, 2), "--memory=16M --knob=%d", knob),
                     "out of memory*LP 0 asks for * of 33554432 bytes*--memory");
    ck_assert_int_eq(initialisations, 0);
}

START_TEST(two_tables_of_one_name_are_refused)
{
    ramify_model model = *toy_model(counted(2, 8));
    model.tables = (const ramify_table[]){{"rows", "a"}, {"other", "a"}, {"rows", "b"}, {0}};
    expect_error(expect_run(2, &model, alone(), "--output=%s", scratch("out")),
                 "table rows is declared twice");
}

static void declare_many_choices(ramify_setup *setup)
{
    enum { CHOICES = 1 << 20, NAME_BYTES = 12 };
    const char **choices = ramify_setup_array(setup, NULL, CHOICES, sizeof *choices);
    char *name = ramify_setup_array(setup, NULL, CHOICES, NAME_BYTES);
    for (int i = 0; i < CHOICES; i++, name += NAME_BYTES) {
        snprintf(name, NAME_BYTES, "%d", i < CHOICES - 1 ? i : 77);
        choices[i] = name;
    }
    ramify_add_decision(setup, "way", CHOICES, choices);
}

START_TEST(a_repeat_is_found_among_the_most_choices_allowed)
{
    struct toy toy = counted(2, 8);
    toy.setup = declare_many_choices;
    expect_error(expect_run(2, toy_model(toy), alone(), " "), "way has the choice 77 twice");
}

START_TEST(statistics_go_through_a_link_to_a_file_that_does_not_exist_yet)
{
    struct stat status;
    ck_assert(symlink(scratch("run.json"), scratch("latest.json")) == 0);
    expect_run(0, toy_model(counted(2, 8)), alone(), "--stats=%s", scratch("latest.json"));
    ck_assert(lstat(scratch("latest.json"), &status) == 0 && S_ISLNK(status.st_mode));
    expect_text(scratch_read("run.json"), "\"digest\"");
}

START_TEST(an_input_of_the_run_is_never_written_over)
{
    static const char *const inputs[][2] = {
        {"config", "seed=2\n"}, {"input", "precious\n"}, {"partition", "0\n0\n"}};
    const char *option = inputs[_i][0], *path = scratch_file("rows.csv", inputs[_i][1]);
    const ramify_model *model = toy_model(counted(2, 8));
    const char *message = format_text("rows.csv is the input of --%s", option);
    expect_error(
        expect_run(2, model, alone(), "--%s=%s --stats=%s", option, path, scratch("./rows.csv")),
        message);
    expect_error(expect_run(2, model, alone(), "--%s=%s --output=%s", option, path, scratch(".")),
                 message);
    ck_assert_str_eq(scratch_read("rows.csv"), inputs[_i][1]);
}

START_TEST(a_column_s_name_cannot_pass_for_a_formula)
{
    ramify_model model = *toy_model(counted(2, 8));
    model.tables = (const ramify_table[]){{"rows", "=a,b-c,@d"}, {0}};
    expect_run(0, &model, alone(), "--output=%s", scratch("."));
    ck_assert_str_eq(scratch_read("rows.csv"), "scenario,time,lp,'=a,b-c,'@d\n");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("refusals");
    TCase *tests = simulated_case(suite);
    tcase_add_loop_test(tests, lps_that_cannot_fit_are_refused_before_any_is_made, 0,
                        LENGTH(excesses));
    tcase_add_test(tests, large_states_count_only_on_their_own_rank);
    add_in_every_mode(tests, a_payload_or_block_larger_than_the_memory_is_never_allocated);
    tcase_add_test(tests, two_tables_of_one_name_are_refused);
    tcase_add_test(tests, a_repeat_is_found_among_the_most_choices_allowed);
    tcase_add_test(tests, statistics_go_through_a_link_to_a_file_that_does_not_exist_yet);
    tcase_add_loop_test(tests, an_input_of_the_run_is_never_written_over, 0, 3);
    tcase_add_test(tests, a_column_s_name_cannot_pass_for_a_formula);
    return suite;
}
