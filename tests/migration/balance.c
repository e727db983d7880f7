/* What the load manager does, in virtual time. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { LPS = 64, WORK = 20000 };

static double lps_on(const struct run *run, int rank)
{
    return run_number(run, format_text("per_rank.%d.lps", rank));
}

/* The first half of the LPs works --knob times longer. */
static void work(ramify_lp *lp)
{
    double factor = ramify_self(lp) < LPS / 2 ? ramify_number(lp, TOY_KNOB) : 1;
    network_spend((uint64_t)(WORK * factor));
}

static void labour(ramify_lp *lp, void *state, const ramify_event *event)
{
    work(lp);
    toy_wander(lp, state, event);
}

static const ramify_model *labourers(void)
{
    return toy_model((struct toy){
        .lps = LPS, .end = 1000, .links = toy_ring, .init = toy_wake_all, .event = labour});
}

/* Ticks in place, so that the load stays where the LPs are. */
static void labour_in_place(ramify_lp *lp, void *state, const ramify_event *event)
{
    work(lp);
    toy_tick(lp, state, event);
}

static const ramify_model *settlers(void)
{
    return toy_model((struct toy){
        .lps = LPS, .end = 400, .lookahead = 1, .init = toy_wake_all, .event = labour_in_place});
}

START_TEST(heavy_lps_are_spread_out_and_then_stay_put)
{
    const struct run *fixed = expect_run(0, settlers(), calm(_i, 2), "--knob=9");
    const struct run *moving = expect_run(0, settlers(), calm(_i, 2), "--knob=9 --balance");
    expect_same_result(moving, fixed);
    ck_assert_double_gt(run_number(fixed, "seconds.run"), 1.5 * run_number(moving, "seconds.run"));
    ck_assert_double_le(run_number(moving, "migrations"), LPS / 2.0);
}

START_TEST(an_even_load_is_left_alone)
{
    expect_number(expect_run(0, settlers(), calm(_i, 4), "--knob=1 --balance"), "migrations", 0);
}

START_TEST(a_slow_host_ends_up_with_fewer_lps)
{
    struct machine machine = calm(_i, 2);
    machine.conditions.slow = SLOW_ONE;
    machine.conditions.slow_rank = 1;
    machine.conditions.rank_drag = 3;
    const struct run *run = expect_run(0, settlers(), machine, "--knob=1 --balance");
    ck_assert_double_gt(lps_on(run, 0), 2 * lps_on(run, 1));
    ck_assert_double_gt(lps_on(run, 1), 0);
}

START_TEST(linked_neighbours_move_together)
{
    const struct run *fixed = expect_run(0, labourers(), calm(SYNC_CMB, 2), "--knob=9");
    const struct run *moving = expect_run(0, labourers(), calm(SYNC_CMB, 2), "--knob=9 --balance");
    expect_same_result(moving, fixed);
    ck_assert_double_ge(run_number(moving, "migrations"), 8);
    ck_assert_double_le(run_number(moving, "messages.remote_events"),
                        2 * run_number(fixed, "messages.remote_events"));
}

static void hand_on(ramify_lp *lp, void *state, const ramify_event *event)
{
    network_spend(100);
    toy_pass_on(lp, state, event);
}

static const ramify_model *relay(double end)
{
    return toy_model((struct toy){
        .lps = 8, .end = end, .lookahead = 1, .init = toy_wake_first, .event = hand_on});
}

START_TEST(a_tightly_coupled_model_is_gathered_on_one_rank)
{
    const ramify_model *model = relay(50000);
    const struct run *run = expect_run(0, model, calm(_i, 2), "--balance --partition=cyclic");
    expect_same_result(run, expect_run(0, model, alone(), " "));
    expect_number(run, "migration.active_ranks", 1);
    expect_text(run->err, "gathered the LPs on 1 of 2 ranks");
}

/* A checkpoint is due in nearly every round, so also between the plan and the move. */
START_TEST(a_checkpoint_delays_a_planned_move_and_does_not_cancel_it)
{
    const struct run *run =
        expect_run(0, relay(5000), calm(SYNC_CMB, 2),
                   "--balance --partition=cyclic --checkpoint=%s --checkpoint-seconds=0.0005",
                   scratch("saved"));
    expect_same_result(run, expect_run(0, relay(5000), alone(), " "));
    expect_number(run, "migration.active_ranks", 1);
}

/* Even and odd LPs stand far apart, so blocks put both clusters on every rank. */
static void stand_by_parity(ramify_lp *lp, void *state)
{
    double position = 1e6 * (ramify_self(lp) % 2);
    ramify_place(lp, &position, &(ramify_box){{-10}, {10}}, &(ramify_box){{0}, {0}});
    toy_wake_all(lp, state);
}

static void call_out(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (event->type == 0) {
        network_spend(WORK);
        ramify_send(lp, ramify_self(lp), 1, 0, 0);
        ramify_publish(lp, NULL, 1, 1, 0);
    }
}

START_TEST(with_patim_each_cluster_gets_ranks_of_its_own)
{
    const ramify_model *model = toy_model((struct toy){.lps = 16,
                                                       .lookahead = 1,
                                                       .end = 400,
                                                       .setup = toy_line,
                                                       .init = stand_by_parity,
                                                       .event = call_out});
    const struct run *run = expect_run(0, model, calm(_i, 4), "--patim --balance");
    expect_same_result(run, expect_run(0, model, alone(), " "));
    size_t last = json_array_size(run_value(run, "patim.timeline")) - 1;
    ck_assert_uint_eq(json_array_size(run_value(run, "patim.timeline.0.groups")), 1);
    ck_assert_uint_eq(
        json_array_size(run_value(run, format_text("patim.timeline.%zu.groups", last))), 2);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("balance");
    TCase *tests = simulated_case(suite);
    add_in_modes(tests, heavy_lps_are_spread_out_and_then_stay_put, SYNC_CMB, SYNC_HYBRID);
    add_in_modes(tests, an_even_load_is_left_alone, SYNC_CMB, SYNC_HYBRID);
    add_in_modes(tests, a_slow_host_ends_up_with_fewer_lps, SYNC_CMB, SYNC_HYBRID);
    tcase_add_test(tests, linked_neighbours_move_together);
    add_in_modes(tests, a_tightly_coupled_model_is_gathered_on_one_rank, SYNC_CMB, SYNC_HYBRID);
    tcase_add_test(tests, a_checkpoint_delays_a_planned_move_and_does_not_cancel_it);
    add_in_modes(tests, with_patim_each_cluster_gets_ranks_of_its_own, SYNC_CMB, SYNC_HYBRID);
    return suite;
}
