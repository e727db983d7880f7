/* LP 0 lives by a timer alone, and is moved again and again. At its last tick it writes to all the
 * others, whose own timers go off later. While it is under way, only its timer keeps GVT from
 * passing theirs, which would then be committed too soon. */
#include "tests/differential/migrant.h"

#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { RANKS = 3, LPS = 2 * RANKS, TICKS = 1000, NETWORKS = 8 };

static void wind_up(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_set_timer(lp, 0, ramify_self(lp) == 0 ? 1 : TICKS + 2, 0, 0);
}

static void tick(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (ramify_now(lp) < TICKS) {
        wind_up(lp, state);
    }
    for (ramify_id other = 1; ramify_now(lp) == TICKS && other < LPS; other++) {
        ramify_send(lp, other, 1, 0, 0);
    }
}

START_TEST(a_migrants_timer_holds_back_gvt)
{
    const ramify_model *model =
        toy_model((struct toy){.lps = LPS, .lookahead = 1, .init = wind_up, .event = tick});
    const struct run *reference = expect_run(0, model, alone(), " ");
    expect_number(reference, "events.committed", TICKS + 2 * (LPS - 1));
    double migrations = 0;
    for (uint64_t seed = 0; seed < NETWORKS; seed++) {
        struct machine machine = rough(_i, RANKS, seed);
        machine.conditions.batch_limit = 1;
        const struct run *run = expect_run(0, model, machine, "--shuffle 4");
        expect_same_result(run, reference);
        migrations += run_number(run, "migrations");
    }
    ck_assert_double_gt(migrations, NETWORKS);
}
END_TEST

void migrant_add_tests(TCase *tests)
{
    add_in_modes(tests, a_migrants_timer_holds_back_gvt, SYNC_TIMEWARP, SYNC_HYBRID);
}
