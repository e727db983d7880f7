/* Decisions with many choices, whose sets are truth tables of several words, and come and go. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { SITE, WAY };
enum { TICK, SHOCK };
enum { LPS = 6, SHOCKS_PER_TICK = 6, DROPPED_EVERY = 13, STOPPED_EVERY = 17 };

/* Any set of the first number of options is one leaf, and not every set of the second is. */
enum { SOME_SITES = 300, MANY_SITES = 4200 };

static struct study {
    int sites;
    double way_from; /* when the second decision is first asked */
    bool endings;
} study;

struct shock {
    uint32_t site, hops;
};

static void declare(ramify_setup *setup)
{
    ramify_add_decision(setup, "site", study.sites, NULL);
    ramify_add_decision(setup, "way", 2, NULL);
}

static uint32_t site_at(uint64_t tick, uint64_t shock)
{
    ramify_stream dice = ramify_seed_stream(tick, shock);
    return shock ? (uint32_t)ramify_below(&dice, (uint64_t)study.sites)
                 : (uint32_t)study.sites - 1 - tick % 3;
}

static void send_shock(ramify_lp *lp, ramify_id after, struct shock shock)
{
    *(struct shock *)ramify_send(lp, 1 + after % (LPS - 1), 1.5, SHOCK, sizeof shock) = shock;
}

static void start_shocks(ramify_lp *lp)
{
    uint32_t way = ramify_now(lp) >= study.way_from ? (uint32_t)ramify_decide(lp, WAY) : 0;
    ramify_send(lp, 0, 1, TICK, 0);
    for (uint64_t i = 0; i < SHOCKS_PER_TICK; i++) {
        uint32_t site = site_at((uint64_t)ramify_now(lp), i);
        if (ramify_chosen(lp, SITE, (int)site))
            send_shock(lp, site, (struct shock){site, site % 4 + way});
    }
}

/* LP 0 starts shocks in a few scenarios a tick. Each passes some LPs, and fades there. */
static void pass_shocks(ramify_lp *lp, void *state, const ramify_event *event)
{
    uint64_t *strain = state;
    const struct shock *shock = event->payload;
    if (ramify_self(lp) == 0) {
        start_shocks(lp);
    } else if (event->type == TICK) {
        ramify_send(lp, ramify_self(lp), 1, TICK, 0);
        ramify_metric(lp, "strain", 0.1 * (double)*strain - 0.01);
        if (ramify_self(lp) == 1 && ramify_now(lp) == 12)
            ramify_metric(lp, *strain ? "shaken" : "calm", 0);
        if (ramify_self(lp) == 2)
            ramify_observe(lp, "seen", (double)*strain);
        *strain -= *strain > 0;
    } else if (shock->hops) {
        *strain += 2 + shock->hops;
        send_shock(lp, ramify_self(lp), (struct shock){shock->site, shock->hops - 1});
    } else if (study.endings && shock->site % DROPPED_EVERY == 0) {
        ramify_drop(lp);
    } else if (study.endings && shock->site % STOPPED_EVERY == 0) {
        ramify_stop(lp);
    }
}

static const ramify_model *shocks(struct study wanted)
{
    study = wanted;
    return toy_model((struct toy){.lps = LPS,
                                  .lookahead = 1,
                                  .end = 30,
                                  .notice = 1,
                                  .first_flags = RAMIFY_DECIDES,
                                  .setup = declare,
                                  .init = toy_wake_all,
                                  .event = pass_shocks});
}

static uint32_t site_of(const char *scenario)
{
    return (uint32_t)strtoul(scenario + strlen("site="), NULL, 10);
}

/* Compares the scenarios that had a shock around the times of the rare metrics, and some others. */
static void expect_scenarios_as_if_alone(const struct run *run, const ramify_model *model)
{
    enum { FIRST_TICK = 6, LAST_TICK = 13, OTHERS_EVERY = 101 };
    size_t index, shaken = 0;
    const json_t *scenario;
    json_array_foreach (run_value(run, "scenarios"), index, scenario) {
        const char *name = json_string_value(json_object_get(scenario, "name"));
        uint32_t site = site_of(name);
        bool wanted = site % OTHERS_EVERY == 0;
        for (int i = FIRST_TICK * SHOCKS_PER_TICK; i < LAST_TICK * SHOCKS_PER_TICK; i++)
            wanted |= site == site_at(i / SHOCKS_PER_TICK, i % SHOCKS_PER_TICK);
        if (!wanted)
            continue;
        const struct run *plain = expect_run(0, model, alone(), "--choose=%s", name);
        ck_assert_msg(json_equal(scenario, run_value(plain, "scenarios.0")),
                      "%s differs from its plain run", name);
        shaken += json_object_get(json_object_get(scenario, "metrics"), "shaken") != NULL;
    }
    ck_assert_uint_gt(shaken, 0);
}

START_TEST(each_scenario_gives_the_result_of_its_plain_run)
{
    static const struct study studies[] = {{SOME_SITES, 99, true},
                                           {SOME_SITES, 0, true},
                                           {SOME_SITES, 9, true},
                                           {MANY_SITES, 99, true}};
    const ramify_model *model = shocks(studies[_i]);
    const struct run *run = expect_run(0, model, alone(), "--collect-every=1");
    expect_positive(run, "clones.sets_freed");
    expect_number(run, "events.committed", run_number(run, "events.executed"));
    expect_scenarios_as_if_alone(run, model);
}

START_TEST(ranks_that_free_sets_at_their_own_times_agree)
{
    const ramify_model *model = shocks((struct study){SOME_SITES, 9, true});
    const struct run *run = expect_run(0, model, rough(_i, 3, _i), "--collect-every=3");
    const struct run *reference = expect_run(0, model, alone(), " ");
    expect_positive(run, "clones.sets_freed");
    ck_assert(json_equal(run_value(run, "scenarios"), run_value(reference, "scenarios")));
}

START_TEST(wide_sets_and_their_folded_totals_survive_a_checkpoint)
{
    const ramify_model *model = shocks((struct study){MANY_SITES, 99, true});
    expect_run(75, model, rough(SYNC_TIMEWARP, 2, 1),
               "--collect-every=5 --checkpoint=%s --stop-at=14", scratch("saved"));
    const struct run *run =
        expect_run(0, model, rough(SYNC_CMB, 3, 2), "--resume=%s", scratch("saved"));
    ck_assert(json_equal(run_value(run, "scenarios"),
                         run_value(expect_run(0, model, alone(), " "), "scenarios")));
}

/* The members' sets are new at almost every tick, and each has a tally and a sum. */
START_TEST(sets_are_freed_unasked_although_they_have_totals)
{
    enum { TICKS = 3000 };
    const ramify_model *model = shocks((struct study){SOME_SITES, 2 * TICKS, false});
    const struct run *run = expect_run(0, model, alone(), "--end=%d", TICKS);
    ck_assert_double_gt(run_number(run, "clones.sets_freed"), (LPS - 1) * TICKS);
}

/* LP 0 sends LP 1 its site at each tick before RESET_TICK, and 0 from then on. LP 1 keeps the last
 * one in its heap, so only that tells its clones apart. */
enum { RESET_TICK = 8 };

static void collect_sites(ramify_lp *lp, void *state, const ramify_event *event)
{
    ramify_handle *kept = state;
    if (event->type == SHOCK) {
        *kept = *kept ? *kept : ramify_alloc(lp, sizeof(int));
        memcpy(ramify_write(lp, *kept, 0, sizeof(int)), event->payload, sizeof(int));
        return;
    }
    ramify_send(lp, ramify_self(lp), 1, TICK, 0);
    if (ramify_self(lp) == 0)
        *(int *)ramify_send(lp, 1, 1.5, SHOCK, sizeof(int)) =
            ramify_now(lp) < RESET_TICK ? ramify_decide(lp, SITE) : 0;
    else if (*kept)
        ramify_metric(lp, "sites", *(const int *)ramify_read(lp, *kept));
}

START_TEST(a_clone_for_each_scenario_gets_its_own_events_and_merges_again)
{
    study.sites = SOME_SITES;
    const ramify_model *model = toy_model((struct toy){.lps = 2,
                                                       .lookahead = 1,
                                                       .end = 100,
                                                       .first_flags = RAMIFY_DECIDES,
                                                       .setup = declare,
                                                       .init = toy_wake_all,
                                                       .event = collect_sites});
    const struct run *run = expect_run(0, model, rough(_i, 2, _i), " ");
    for (int i = 0; i < SOME_SITES; i++)
        expect_number(run, format_text("scenarios.%d.metrics.sites", i),
                      (RESET_TICK - 1) *
                          site_of(run_text(run, format_text("scenarios.%d.name", i))));
    /* Three events a tick run apart, until a few ticks after the reset. */
    ck_assert_double_lt(run_number(run, "events.committed"), 3 * SOME_SITES * (RESET_TICK + 3));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("wide");
    TCase *tests = simulated_case(suite);
    tcase_add_loop_test(tests, each_scenario_gives_the_result_of_its_plain_run, 0, 4);
    add_in_every_mode(tests, ranks_that_free_sets_at_their_own_times_agree);
    tcase_add_test(tests, wide_sets_and_their_folded_totals_survive_a_checkpoint);
    tcase_add_test(tests, sets_are_freed_unasked_although_they_have_totals);
    add_in_every_mode(tests, a_clone_for_each_scenario_gets_its_own_events_and_merges_again);
    return suite;
}
