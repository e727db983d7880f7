/* Fault grading by the circuit model, on the simulated network. */
#include "tests/network/expect.h"
#include "tests/network/shipped.h"
#include "tests/network/toy.h"

/* A shift register with feedback, whose outputs share their logic. Nothing reads `spare`. */
static const char *const NETLIST =
    "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(z)\nOUTPUT(r)\n"
    "p = DFF(x)\nq = DFF1(p)\nr = DFF(q)\nx = XOR(a, r, n)\nn = NAND(b, p)\n"
    "m = NOR(n, a)\ny = OR(m, q)\nz = LUT 0x6a (x, m, y)\nspare = NOT(z)\n";

static const struct run *grade(struct machine machine, const char *folder, const char *options)
{
    return expect_run(0, &circuit_model, machine,
                      "--netlist=%s --cycles=40 --faults=all --output=%s %s",
                      scratch_file("a.bench", NETLIST), scratch(folder), options);
}

START_TEST(grading_has_the_sequential_result_and_rows)
{
    static const char *const options[] = {" ", "--partition=cyclic --check", "--cloning=entire"};
    const struct run *reference = grade(alone(), "alone", " ");
    const char *rows = scratch_read("alone/faults.csv");
    /* Of the 11 nets, all but `spare` show both their faults. */
    ck_assert_int_eq(occurrences(rows, "\nfault=sa"), 20);
    ck_assert_int_eq(occurrences(rows, "spare"), 0);
    for (int i = 0; i < LENGTH(options); i++) {
        expect_same_result(grade(rough(_i, 3 + i, (uint64_t)i), "out", options[i]), reference);
        ck_assert_str_eq(scratch_read("out/faults.csv"), rows);
    }
}

static void add_rows_again(ramify_setup *setup)
{
    ramify_add_table(setup, &(ramify_table){"rows", "value"});
}

static void add_deaf_type(ramify_setup *setup)
{
    ramify_add_type(setup, &(ramify_type){.name = "deaf"});
}

/* Grading is what adds types and tables during set-up. */
START_TEST(an_added_table_or_type_is_checked_like_a_declared_one)
{
    struct toy toy = {.lps = 1, .end = 1, .setup = add_rows_again, .event = toy_tick};
    expect_error(expect_run(2, toy_model(toy), alone(), " "), "table rows is declared twice");
    toy.setup = add_deaf_type;
    expect_error(expect_run(2, toy_model(toy), alone(), " "), "type deaf needs an event handler");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("faults");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, grading_has_the_sequential_result_and_rows);
    tcase_add_test(tests, an_added_table_or_type_is_checked_like_a_declared_one);
    return suite;
}
