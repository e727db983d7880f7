/* What --survive loses, whom it trusts, and what it costs. The differential test checks results. */
#include <stdio.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

static const uint64_t SECOND = 1000000000;
static const char SURVIVE[] = "--survive --silence=1 --cut-seconds=0.001";

enum { MOST_SEEDS = 4, SLOW_STEP = 50000 /* so that a short run has many rounds */ };

static uint64_t handled[1 + MOST_SEEDS]; /* by seed, on all ranks, repeats included */

static void remember_seed(ramify_setup *setup)
{
    uint64_t *seed = ramify_setup_array(setup, NULL, 1, sizeof *seed);
    *seed = ramify_setup_seed(setup);
    ramify_set_data(setup, seed);
}

static void wander_and_count(ramify_lp *lp, void *state, const ramify_event *event)
{
    handled[*(const uint64_t *)ramify_data(lp)]++;
    toy_wander(lp, state, event);
    ramify_record(lp, TOY_ROWS, "%d", (int)(*(uint64_t *)state % 1000));
}

static const struct toy wandering = {.lps = 48,
                                     .lookahead = 1,
                                     .end = 1000,
                                     .setup = remember_seed,
                                     .init = toy_wake_all,
                                     .event = wander_and_count};

struct trial {
    struct machine machine;
    const char *options;
    const struct run *unbroken;
    uint64_t handled[1 + MOST_SEEDS];
};

static struct trial run_unbroken(struct machine machine, const char *options)
{
    machine.conditions.step = SLOW_STEP;
    struct trial trial = {machine, format_text("%s %s", SURVIVE, options), .unbroken = NULL};
    memset(handled, 0, sizeof handled);
    trial.unbroken = expect_run(0, toy_model(wandering), machine, "%s --output=%s", trial.options,
                                scratch("unbroken"));
    expect_number(trial.unbroken, "recoveries", 0);
    memcpy(trial.handled, handled, sizeof handled);
    return trial;
}

/* Adds a mishap at this share of the unbroken run. */
static void harm(struct trial *trial, int rank, double when, uint64_t stall)
{
    struct traffic traffic = trial->unbroken->traffic;
    struct mishap *mishap = trial->machine.conditions.mishaps;
    while (mishap->step) {
        mishap++;
    }
    *mishap = (struct mishap){rank, (uint64_t)(when * (double)(traffic.steps - traffic.polls)),
                              .stall = stall};
}

static const struct run *run_harmed(const struct trial *trial, const char *more)
{
    memset(handled, 0, sizeof handled);
    const struct run *run = expect_run(0, toy_model(wandering), trial->machine, "%s %s --output=%s",
                                       trial->options, more, scratch("harmed"));
    expect_same_result(run, trial->unbroken);
    ck_assert(strcmp(scratch_read("harmed/rows.csv"), scratch_read("unbroken/rows.csv")) == 0);
    return run;
}

START_TEST(the_others_go_on_from_a_recent_cut)
{
    for (int rank = 0; rank < 3; rank++) {
        struct trial trial = run_unbroken(calm(_i, 3), "");
        harm(&trial, rank, 0.8, 0);
        const struct run *run = run_harmed(&trial, "");
        expect_text(run->err, format_text("lost rank %d; *from the cuts in their memory", rank));
        expect_number(run, "recoveries", 1);
        expect_number(run, "ranks", trial.machine.ranks - 1);
        ck_assert(run_number(run, "events.executed") < 0.4 * run_number(run, "events.committed") ||
                  _i == SYNC_TIMEWARP);
    }
}

START_TEST(only_the_dead_rank_s_team_goes_back)
{
    struct trial trial = run_unbroken(calm(SYNC_CMB, 6), "--replications=3 --teams=3");
    harm(&trial, _i, 0.5, 0);
    run_harmed(&trial, "");
    for (int team = 0; team < 3; team++) {
        uint64_t repeated = handled[1 + team] - trial.handled[1 + team];
        ck_assert_uint_le(repeated, team == _i / 2 ? trial.handled[1 + team] / 5 : 0);
    }
}

START_TEST(a_whole_node_can_die)
{
    struct machine machine = calm(SYNC_CMB, 9);
    machine.conditions.ranks_per_node = 3;
    struct trial trial = run_unbroken(machine, "");
    for (int i = 0; i < 3; i++) {
        harm(&trial, (3 * _i) + i, 0.5, 0);
    }
    const struct run *run = run_harmed(&trial, "");
    expect_text(run->err, "the other 6 go on from the cuts in their memory");
    ck_assert_uint_lt(run->traffic.nanoseconds, 2 * SECOND);
}

START_TEST(a_rank_and_its_keeper_leave_the_checkpoint_or_the_start)
{
    struct trial trial = run_unbroken(calm(SYNC_CMB, 4), "");
    harm(&trial, 1, 0.6, 0);
    harm(&trial, 2, 0.6, 0);
    expect_text(run_harmed(&trial, "")->err, "go on from where the launch began");
    const char *saving = format_text("--checkpoint=%s --checkpoint-every=100", scratch("saved"));
    expect_text(run_harmed(&trial, saving)->err, "go on from the last checkpoint");
}

START_TEST(ranks_that_all_stall_together_lose_nobody)
{
    struct trial trial = run_unbroken(calm(SYNC_HYBRID, 3), "");
    trial.machine.conditions.suspension =
        (struct mishap){.step = (trial.unbroken->traffic.steps - trial.unbroken->traffic.polls) / 2,
                        .stall = 60 * SECOND};
    const struct run *run = run_harmed(&trial, "");
    ck_assert_uint_gt(run->traffic.nanoseconds, 60 * SECOND);
    expect_number(run, "recoveries", 0);
}

/* The halves exclude each other rank by rank, and hear of it all at once. */
START_TEST(when_a_cut_in_the_network_heals_one_half_goes_on)
{
    struct machine machine = calm(SYNC_CMB, _i < 2 ? 2 + (2 * _i) : 7);
    struct toy brief = wandering;
    brief.end = 200;
    machine.conditions.step = SECOND / 50;
    machine.conditions.batch_limit = 16;
    const struct run *whole = expect_run(0, toy_model(brief), alone(), "--quiet");
    for (uint64_t tenths = 15; tenths < 60; tenths += 11) {
        machine.conditions.cut =
            (struct mishap){machine.ranks / 2, 100, .stall = tenths * SECOND / 10};
        const struct run *run = expect_run(0, toy_model(brief), machine, "--survive --silence=1");
        expect_same_result(run, whole);
        expect_positive(run, "recoveries");
        ck_assert_int_eq(occurrences(run->out, "digest"), 1);
    }
}

static void ask_and_wander(ramify_lp *lp, void *state, const ramify_event *event)
{
    handled[0]++;
    *(uint64_t *)state += (uint64_t)ramify_decide(lp, 0);
    toy_wander(lp, state, event);
}

/* The second rank dies at each step from the first one's exclusion until the run has gone on. It is
 * neither the first one's keeper nor its ward, so nothing is lost for good. */
START_TEST(a_loss_during_recovery_loses_no_batch)
{
    struct toy toy = {.lps = 12,
                      .lookahead = 1,
                      .end = 300,
                      .other_flags = RAMIFY_DECIDES,
                      .first_flags = RAMIFY_DECIDES,
                      .setup = toy_two_ways,
                      .init = toy_wake_all,
                      .event = ask_and_wander};
    struct machine machine = calm(SYNC_CMB, 5);
    machine.conditions.step = SLOW_STEP;
    const char *options = format_text("%s --split-every=200", SURVIVE);
    const struct run *whole = expect_run(0, toy_model(toy), machine, "%s", options);
    expect_number(whole, "runs", 3);
    uint64_t first = (whole->traffic.steps - whole->traffic.polls) * 3 / 4;
    for (uint64_t later = 0; later < 150; later += 5) {
        machine.conditions.mishaps[0] = (struct mishap){1, .step = first};
        machine.conditions.mishaps[1] = (struct mishap){3, .step = first + later};
        const struct run *run = expect_run(0, toy_model(toy), machine, "%s", options);
        expect_same_result(run, whole);
        ck_assert_msg(!strstr(run->err, "launch began"), "%s", run->err);
    }
}

START_TEST(a_loss_does_not_carry_a_run_past_its_stop)
{
    for (int percent = 70; percent <= 100; percent += 2) {
        struct machine machine = calm(SYNC_CMB, 3);
        const char *options = format_text("%s --stop-at=500 --checkpoint=%s", SURVIVE,
                                          scratch(format_text("saved-%d", percent)));
        const struct run *whole = expect_run(75, toy_model(wandering), machine, "%s-0", options);
        uint64_t steps = whole->traffic.steps - whole->traffic.polls;
        machine.conditions.mishaps[0] =
            (struct mishap){0, .step = steps - (uint64_t)(100 - percent)};
        expect_run(75, toy_model(wandering), machine, "%s", options);
    }
}

START_TEST(cuts_come_by_themselves_and_cost_little)
{
    struct toy lengthy = wandering;
    lengthy.end = 30000;
    struct machine machine = calm(SYNC_CMB, 4);
    const struct run *plain = expect_run(0, toy_model(lengthy), machine, "--quiet");
    const struct run *safe = expect_run(0, toy_model(lengthy), machine, "--survive");
    ck_assert_double_lt(run_number(safe, "seconds.run"), 1.05 * run_number(plain, "seconds.run"));
    machine.conditions.mishaps[0] =
        (struct mishap){1, .step = (safe->traffic.steps - safe->traffic.polls) * 9 / 10};
    const struct run *run = expect_run(0, toy_model(lengthy), machine, "--survive");
    ck_assert_double_lt(run_number(run, "events.executed"),
                        0.4 * run_number(run, "events.committed"));
}

START_TEST(what_cannot_work_is_refused)
{
    expect_error(expect_run(2, toy_model(wandering), calm(SYNC_CMB, 2), "--cut-seconds=1"),
                 "--cut-seconds has no effect by itself; add --survive");
    expect_error(expect_run(2, toy_model(wandering), calm(SYNC_CMB, 2), "--survive --silence=1e-9"),
                 "--silence is 1e-09; give from");
    struct toy toy = wandering;
    toy.first_flags = RAMIFY_IRREVERSIBLE;
    expect_error(expect_run(2, toy_model(toy), calm(SYNC_CMB, 2), "--survive"),
                 "--survive would run an irreversible LP's events again*use --checkpoint");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("survival");
    TCase *tests = simulated_case(suite);
    add_in_modes(tests, the_others_go_on_from_a_recent_cut, SYNC_CMB, SYNC_REPLICA);
    tcase_add_loop_test(tests, only_the_dead_rank_s_team_goes_back, 0, 6);
    tcase_add_loop_test(tests, a_whole_node_can_die, 0, 3);
    tcase_add_test(tests, a_rank_and_its_keeper_leave_the_checkpoint_or_the_start);
    tcase_add_test(tests, ranks_that_all_stall_together_lose_nobody);
    tcase_add_loop_test(tests, when_a_cut_in_the_network_heals_one_half_goes_on, 0, 3);
    tcase_add_test(tests, a_loss_during_recovery_loses_no_batch);
    tcase_add_test(tests, a_loss_does_not_carry_a_run_past_its_stop);
    tcase_add_test(tests, cuts_come_by_themselves_and_cost_little);
    tcase_add_test(tests, what_cannot_work_is_refused);
    return suite;
}
