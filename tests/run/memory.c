/* The kernel's own count of its memory: under a cap, and over a long run. */
#include "tests/network/expect.h"
#include "tests/network/shipped.h"
#include "tests/network/toy.h"

static void send_two(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_wander(lp, state, event);
    toy_wander(lp, state, event);
}

START_TEST(a_model_that_explodes_stops_with_its_memory_and_pending_events)
{
    struct toy toy = {.lps = 6, .lookahead = 1, .init = toy_wake_all, .event = send_two};
    const struct run *run = expect_run(1, toy_model(toy), calm(_i, 3), "--memory=1M");
    expect_error(run, "out of memory near time *limit of 1.0 MiB, with * pending events*--memory");
    expect_string(run, "ended", "failed");
}

START_TEST(a_small_cap_is_not_reported_as_nothing)
{
    struct toy toy = {.lps = 6, .lookahead = 1, .init = toy_wake_all, .event = send_two};
    expect_error(expect_run(1, toy_model(toy), alone(), "--memory=20K"), "limit of 20.0 KiB");
    toy.lps = 1000;
    expect_error(expect_run(2, toy_model(toy), alone(), "--memory=20K"), "limit of 20.0 KiB");
}

/* Only LP 0 is slow. The others never hear from it, and could run ahead of it to the end. */
static void churn(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    ramify_send(lp, ramify_self(lp), 1, 0, 4000);
    if (ramify_self(lp) == 0)
        network_spend(2000000);
}

START_TEST(speculation_that_would_fill_the_memory_is_throttled_and_the_run_finishes)
{
    enum { CAP = 256 << 10 };
    const ramify_model *model = toy_model((struct toy){
        .lps = 16, .lookahead = 0.001, .end = 300, .init = toy_wake_all, .event = churn});
    const struct run *free_run = expect_run(0, model, calm(_i, 2), " ");
    const struct run *capped = expect_run(0, model, calm(_i, 2), "--memory=%d", CAP);
    expect_same_result(capped, expect_run(0, model, alone(), " "));
    expect_positive(capped, "events.speculative");
    ck_assert_double_gt(run_number(free_run, "memory.peak_bytes"), 2 * CAP);
    ck_assert_double_le(run_number(capped, "memory.peak_bytes"), CAP);
}

static void link_to_first(ramify_setup *setup, const void *data, ramify_id id)
{
    (void)data;
    if (id > 0)
        ramify_link(setup, 0, 10);
}

/* Nothing reaches the sources, so all that they do is safe. */
static void feed_first(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (ramify_self(lp) > 0) {
        ramify_send(lp, ramify_self(lp), 1, 0, 0);
        ramify_send(lp, 0, 10, 0, 1000);
    }
}

START_TEST(many_sources_do_not_flood_one_sink)
{
    enum { CAP = 2 << 20 };
    const ramify_model *model = toy_model((struct toy){
        .lps = 16, .end = 1000, .links = link_to_first, .init = toy_wake_all, .event = feed_first});
    const struct run *run = expect_run(0, model, calm(_i, 16), "--memory=%d", CAP);
    expect_same_result(run, expect_run(0, model, alone(), " "));
    ck_assert_double_le(run_number(run, "memory.peak_bytes"), CAP);
}

START_TEST(a_model_that_needs_over_half_its_cap_keeps_its_speed)
{
    const char *phold = "--lps=1024 --population=16 --end=3";
    double need = run_number(expect_run(0, &phold_model, calm(SYNC_CMB, 2), "%s", phold),
                             "memory.peak_bytes");
    const struct run *free_run = expect_run(0, &phold_model, calm(_i, 2), "%s", phold);
    const struct run *capped =
        expect_run(0, &phold_model, calm(_i, 2), "%s --memory=%.0f", phold, 1.5 * need);
    expect_same_result(capped, free_run);
    ck_assert_uint_le(capped->traffic.nanoseconds, 2 * free_run->traffic.nanoseconds);
}

static const struct run *expect_flat_memory(struct machine machine, const char *options)
{
    const char *phold = format_text("--lps=128 --population=4 --payload-bytes=40 %s", options);
    const struct run *brief = expect_run(0, &phold_model, machine, "%s --end=100", phold);
    const struct run *lengthy = expect_run(0, &phold_model, machine, "%s --end=1000", phold);
    expect_positive(brief, "memory.peak_bytes");
    ck_assert_double_le(run_number(lengthy, "memory.peak_bytes"),
                        1.5 * run_number(brief, "memory.peak_bytes"));
    return lengthy;
}

START_TEST(time_warp_needs_no_more_memory_for_a_run_ten_times_as_long)
{
    expect_positive(expect_flat_memory(calm(SYNC_TIMEWARP, 4), "--state-bytes=100"), "rollbacks");
}

START_TEST(nor_do_replicas_of_which_one_is_always_the_slower)
{
    struct machine machine = calm(SYNC_REPLICA, 2);
    machine.conditions.slow = _i ? SLOW_ODD : SLOW_EVEN;
    machine.conditions.rank_drag = 20;
    expect_positive(expect_flat_memory(machine, ""), "replica.catch_ups");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("memory");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, a_model_that_explodes_stops_with_its_memory_and_pending_events);
    tcase_add_test(tests, a_small_cap_is_not_reported_as_nothing);
    add_in_modes(tests, speculation_that_would_fill_the_memory_is_throttled_and_the_run_finishes,
                 SYNC_TIMEWARP, SYNC_REPLICA);
    add_in_modes(tests, many_sources_do_not_flood_one_sink, SYNC_CMB, SYNC_REPLICA);
    add_in_modes(tests, a_model_that_needs_over_half_its_cap_keeps_its_speed, SYNC_CMB,
                 SYNC_HYBRID);
    tcase_add_test(tests, time_warp_needs_no_more_memory_for_a_run_ten_times_as_long);
    tcase_add_loop_test(tests, nor_do_replicas_of_which_one_is_always_the_slower, 0, 2);
    return suite;
}
