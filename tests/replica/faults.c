/* Models and launches that replicas cannot serve. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

static uint64_t global;

/* From time 7 on, LP 1 puts a global counter in what it sends to the other partition. */
static void leak_a_global(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    uint64_t *payload = ramify_send(lp, toy_next(lp, 1), 1, 3, sizeof *payload);
    if (ramify_self(lp) == 1 && ramify_now(lp) >= 7)
        *payload = ++global;
}

START_TEST(replicas_that_disagree_are_reported_with_lp_and_time)
{
    struct toy toy = {
        .lps = 4, .lookahead = 1, .end = 200, .init = toy_wake_all, .event = leak_a_global};
    struct machine machine = _i ? rough(SYNC_REPLICA, 2, _i) : calm(SYNC_REPLICA, 2);
    const struct run *run = expect_run(1, toy_model(toy), machine, " ");
    expect_error(run, "not deterministic*type 3*LP 1 sent at time 7 *--check");
    ck_assert(json_is_null(run_value(run, "digest")));
}

START_TEST(an_irreversible_lp_is_refused_with_the_reason)
{
    struct toy toy = {.lps = 4,
                      .end = 5,
                      .first_flags = RAMIFY_IRREVERSIBLE,
                      .init = toy_wake_all,
                      .event = toy_pass_on};
    expect_error(expect_run(2, toy_model(toy), calm(SYNC_REPLICA, 2), " "),
                 "runs every LP twice, but LP 0 (first) is irreversible*--sync=");
}

START_TEST(an_odd_number_of_ranks_is_told_what_to_run)
{
    struct toy toy = {.lps = 4, .end = 5, .init = toy_wake_all, .event = toy_pass_on};
    struct machine machine = calm(SYNC_REPLICA, 2);
    machine.ranks = 5;
    expect_error(expect_run(2, toy_model(toy), machine, " "), "even number of ranks, not 5;*-np 4");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("replica faults");
    TCase *tests = simulated_case(suite);
    tcase_add_loop_test(tests, replicas_that_disagree_are_reported_with_lp_and_time, 0, 6);
    tcase_add_test(tests, an_irreversible_lp_is_refused_with_the_reason);
    tcase_add_test(tests, an_odd_number_of_ranks_is_told_what_to_run);
    return suite;
}
