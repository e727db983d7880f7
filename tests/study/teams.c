/* Replications, and the teams of ranks that run them. */
#include <stdio.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

static const struct toy wandering = {
    .lps = 12, .lookahead = 1, .end = 100, .init = toy_wake_all, .event = toy_wander};

static void expect_plain_digests(const struct run *study, struct toy toy, int first_seed, int count)
{
    ck_assert_uint_eq(json_array_size(run_value(study, "scenarios")), (size_t)count);
    for (int i = 0; i < count; i++) {
        const struct run *plain =
            expect_run(0, toy_model(toy), alone(), "--seed=%d", first_seed + i);
        expect_string(study, format_text("scenarios.%d.name", i),
                      format_text("seed=%d", first_seed + i));
        expect_string(study, format_text("scenarios.%d.digest", i),
                      run_text(plain, "scenarios.0.digest"));
    }
}

START_TEST(each_replication_is_its_plain_run_for_any_number_of_teams)
{
    for (int teams = 1; teams <= (_i == SYNC_SEQUENTIAL ? 1 : 4); teams++)
        expect_plain_digests(expect_run(0, toy_model(wandering), rough(_i, 4, (uint64_t)teams),
                                        "--seed=3 --replications=5 --teams=%d", teams),
                             wandering, 3, 5);
}

/* The number of LPs, the end and the data all depend on the seed. */
static void shape_by_seed(ramify_setup *setup)
{
    uint64_t *seed = ramify_setup_array(setup, NULL, 1, sizeof *seed);
    *seed = ramify_setup_seed(setup);
    if (*seed == 9)
        ramify_refuse(setup, "nine is unlucky");
    ramify_set_lps(setup, 4 + (int64_t)*seed);
    ramify_set_end(setup, 20 * (double)*seed);
    ramify_set_data(setup, seed);
}

static void start_from_data(ramify_lp *lp, void *state)
{
    *(uint64_t *)state = *(const uint64_t *)ramify_data(lp);
    toy_wake_all(lp, state);
}

static const struct toy seeded = {
    .lps = 1, .lookahead = 1, .setup = shape_by_seed, .init = start_from_data, .event = toy_wander};

START_TEST(a_set_up_that_reads_the_seed_runs_again_for_each)
{
    const char *saved = scratch("saved");
    expect_run(75, toy_model(seeded), rough(_i, 3, 1),
               "--replications=4 --partition=cyclic --checkpoint=%s --stop-at=50", saved);
    const struct run *run = expect_run(0, toy_model(seeded), rough(_i, 2, 2), "--resume=%s", saved);
    expect_plain_digests(run, seeded, 1, 4);
    expect_number(run, "lps", 5);
    expect_error(expect_run(2, toy_model(seeded), calm(_i, 2), "--seed=7 --replications=4"),
                 "with the seed 9: nine is unlucky");
}

static void rest(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    ramify_send(lp, 0, ramify_exponential(ramify_random(lp), 30), 0, 0);
}

/* Each seed skips other periods, so they reach the checkpoints out of step. */
START_TEST(every_replication_reaches_the_stop_before_the_study_stops)
{
    struct toy toy = {.lps = 1, .end = 1000, .init = toy_wake_first, .event = rest};
    const char *saved = scratch("saved");
    expect_run(75, toy_model(toy), alone(),
               "--replications=6 --checkpoint=%s --checkpoint-every=10 --stop-at=100", saved);
    expect_plain_digests(expect_run(0, toy_model(toy), alone(), "--resume=%s --stop-at=100", saved),
                         toy, 1, 6);
}

START_TEST(a_finished_study_goes_on_with_more_seeds_and_a_later_end)
{
    const char *saved = scratch("saved");
    expect_run(0, toy_model(wandering), calm(_i, 2), "--replications=2 --end=40 --checkpoint=%s",
               saved);
    expect_plain_digests(expect_run(0, toy_model(wandering), calm(_i, 3),
                                    "--replications=3 --end=100 --resume=%s", saved),
                         wandering, 1, 3);
    expect_error(
        expect_run(2, toy_model(wandering), alone(), "--replications=1 --resume=%s", saved),
        "--replications is 1, but the checkpoint has 2; leave it out, or give more");
}

START_TEST(a_replication_s_name_chooses_it)
{
    const struct run *all =
        expect_run(0, toy_model(wandering), alone(), "--replications=3 --vary=knob=1,2@5");
    const char *name = run_text(all, "scenarios.4.name");
    ck_assert_str_eq(name, "knob@5=2/seed=2");
    const struct run *one =
        expect_run(0, toy_model(wandering), alone(), "--replications=3 --choose=%s", name);
    ck_assert_uint_eq(json_array_size(run_value(one, "scenarios")), 1);
    ck_assert(json_equal(run_value(one, "scenarios.0"), run_value(all, "scenarios.4")));
}

static void declare_seed(ramify_setup *setup)
{
    ramify_add_decision(setup, "seed", 2, NULL);
}

static const struct {
    int ranks;
    const char *options, *message;
} misuses[] = {
    {2, "--teams=3", "--teams is 3, but 2 ranks can make at most 2; give fewer teams"},
    {4, "--teams=3 --sync=replica", "at most 2 with replicas"},
    {4, "--teams=2 --sync=sequential", "--sync=sequential runs on one rank"},
    {1, "--replications=0", "--replications*a whole number from 1"},
    {1, "--replications=2 --seed=18446744073709551615", "give a smaller --seed"},
    {1, "--choose=seed=2", "keep --replications, or give --seed 2 instead"},
    {1, "--choose=seed=4 --replications=3", "one of the seeds that --seed and --replications give"},
};

START_TEST(bad_teams_and_seeds_are_refused)
{
    expect_error(expect_run_with(2, toy_model(wandering), calm(SYNC_HYBRID, misuses[_i].ranks),
                                 misuses[_i].options),
                 misuses[_i].message);
}

START_TEST(a_decision_called_seed_rules_out_only_replications)
{
    struct toy toy = wandering;
    toy.setup = declare_seed;
    expect_run(0, toy_model(toy), alone(), "--choose=seed=1");
    expect_error(expect_run(2, toy_model(toy), alone(), "--replications=2"), "rename the decision");
}

START_TEST(by_default_replications_take_one_rank_each)
{
    const struct run *run = expect_run_with(0, toy_model(wandering), calm(SYNC_HYBRID, 4),
                                            "--replications=4 --progress=1e-9");
    expect_number(run, "messages.remote_events", 0);
    expect_text(run->err, "100% of the study, 4 scenarios finished");
    for (int rank = 0; rank < 4; rank++)
        expect_positive(run, format_text("per_rank.%d.executed", rank));
    expect_positive(expect_run(0, toy_model(wandering), calm(SYNC_HYBRID, 4), "--replications=4"),
                    "messages.remote_events");
}

static void pile_up(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_wander(lp, state, event);
    for (int i = 0; i < 20; i++)
        ramify_send(lp, ramify_self(lp), 1000, 0, 0);
}

START_TEST(teams_widen_when_one_rank_s_memory_is_too_small)
{
    struct toy toy = wandering;
    toy.event = pile_up;
    expect_error(expect_run(1, toy_model(toy), alone(), "--memory=300K"), "out of memory");
    expect_plain_digests(
        expect_run_with(0, toy_model(toy), calm(SYNC_HYBRID, 4), "--replications=6 --memory=300K"),
        toy, 1, 6);
}

static void declare_lengths(ramify_setup *setup)
{
    ramify_add_decision(setup, "length", 2048, NULL);
}

/* A scenario has from 100 to 1,000 events of its own, of 50 virtual microseconds each. */
static void ask_length(ramify_lp *lp, void *state)
{
    int choice = ramify_decide(lp, 0);
    *(uint64_t *)state = 100 + (uint64_t)choice * 7919 % 901;
    ramify_send_ticks(lp, 0, 1 + choice, 0, 0, 0);
}

static void count_down(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    network_spend(50000);
    if (--*(uint64_t *)state)
        ramify_send(lp, 0, 1, 0, 0);
}

START_TEST(many_ranks_stay_busy_on_scenarios_of_very_different_lengths)
{
    enum { RANKS = 256 };
    struct toy toy = {.lps = 1,
                      .first_flags = RAMIFY_DECIDES,
                      .setup = declare_lengths,
                      .init = ask_length,
                      .event = count_down};
    struct machine machine = calm(SYNC_HYBRID, RANKS);
    const struct run *run = expect_run_with(0, toy_model(toy), machine, "--quiet");
    double busy =
        50000 * run_number(run, "events.alone") / RANKS / (double)run->traffic.nanoseconds;
    printf("# %d ranks were %.1f%% busy, in %.0f runs\n", RANKS, 100 * busy,
           run_number(run, "runs"));
    ck_assert_double_ge(busy, 0.85);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("teams");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, each_replication_is_its_plain_run_for_any_number_of_teams);
    add_in_every_mode(tests, a_set_up_that_reads_the_seed_runs_again_for_each);
    tcase_add_test(tests, every_replication_reaches_the_stop_before_the_study_stops);
    add_in_every_mode(tests, a_finished_study_goes_on_with_more_seeds_and_a_later_end);
    tcase_add_test(tests, a_replication_s_name_chooses_it);
    tcase_add_loop_test(tests, bad_teams_and_seeds_are_refused, 0, LENGTH(misuses));
    tcase_add_test(tests, a_decision_called_seed_rules_out_only_replications);
    tcase_add_test(tests, by_default_replications_take_one_rank_each);
    tcase_add_test(tests, teams_widen_when_one_rank_s_memory_is_too_small);
    tcase_add_test(tests, many_ranks_stay_busy_on_scenarios_of_very_different_lengths);
    return suite;
}
