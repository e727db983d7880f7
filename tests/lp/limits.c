/* A payload or a heap block past the limit is a model error, and is never allocated. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

static const size_t sizes[] = {(size_t)RAMIFY_MAX_BYTES + 1, (size_t)1 << 32, SIZE_MAX};

static void send_too_much(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, 0, 1, 0, sizes[(int)ramify_number(lp, TOY_KNOB)]);
}

static void keep_too_much(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_alloc(lp, sizes[(int)ramify_number(lp, TOY_KNOB)]);
}

static void expect_over_limit(struct toy toy, int size, const char *what)
{
    toy.lps = 1;
    toy.event = toy_pass_on;
    expect_error(
        expect_run(1, toy_model(toy), alone(), "--knob=%d --memory=8M", size),
        format_text("LP 0 *%s of %zu bytes*over the limit of 1073741824", what, sizes[size]));
}

START_TEST(a_huge_payload_or_block_is_named)
{
    expect_over_limit((struct toy){.init = send_too_much}, _i, "payload");
    expect_over_limit((struct toy){.init = keep_too_much}, _i, "heap block");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("limits");
    tcase_add_loop_test(simulated_case(suite), a_huge_payload_or_block_is_named, 0, LENGTH(sizes));
    return suite;
}
