/* How long a moving LP is paused, in virtual time. The test prints what it measures. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { LPS_PER_RANK = 8 };

static double pause_on(enum sync sync, int ranks)
{
    const ramify_model *model = toy_model((struct toy){.lps = LPS_PER_RANK * (ramify_id)ranks,
                                                       .end = 100,
                                                       .links = toy_ring,
                                                       .init = toy_wake_all,
                                                       .event = toy_wander});
    const struct run *run = expect_run(0, model, calm(sync, ranks), "--shuffle=1");
    expect_same_result(run, expect_run(0, model, alone(), " "));
    ck_assert_double_ge(run_number(run, "migrations"), 5);
    expect_positive(run, "migration.pause_seconds");
    double pause = run_number(run, "migration.pause_seconds");
    printf("# %s, %d ranks: %.0f moves, paused %.1f us each\n", sync_name(sync), ranks,
           run_number(run, "migrations"), 1e6 * pause);
    fflush(stdout);
    return pause;
}

START_TEST(the_pause_stays_flat_from_2_to_64_ranks)
{
    double few = pause_on(_i, 2), some = pause_on(_i, 8), many = pause_on(_i, 64);
    ck_assert_double_le(some, 2 * few);
    ck_assert_double_le(many, 2 * few);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("pause");
    add_in_modes(simulated_case(suite), the_pause_stays_flat_from_2_to_64_ranks, SYNC_CMB,
                 SYNC_HYBRID);
    return suite;
}
