/* A fixed slice of the differential test. scripts/soak runs the rest. */
#include <inttypes.h>
#include <stdlib.h>

#include "tests/differential/contact.h"
#include "tests/differential/fencing.h"
#include "tests/differential/migrant.h"
#include "tests/differential/opt_gvt.h"
#include "tests/differential/plan.h"
#include "tests/differential/reference/reference.h"
#include "tests/differential/trial.h"
#include "tests/network/expect.h"
#include "tests/support/suite.h"

static bool is_interrupted_while_holding(const struct blueprint *blueprint, const struct leg *leg)
{
    return blueprint->irreversible && leg->pause == PAUSE_INTERRUPT && leg->ranks > 1 &&
           leg->ranks <= 8;
}

static bool is_harsh(const struct blueprint *blueprint, const struct leg *leg)
{
    return blueprint->longest_chain || blueprint->last_failure.odds || blueprint->save_cost ||
           leg->squeeze > 0;
}

static bool saves_as_camps_dissolve(const struct blueprint *blueprint, const struct leg *leg)
{
    return blueprint->space.camps && blueprint->linked && leg->patim && leg->shuffle &&
           leg->seconds > 0 && leg->seconds < 0.002 && leg->ranks <= 8;
}

static bool frees_sets(const struct blueprint *blueprint, const struct leg *leg)
{
    return blueprint->variable_count && leg->collect_every;
}

static bool has_several_runs(const struct blueprint *blueprint, const struct leg *leg)
{
    return (leg->split_every && blueprint->variable_count) || leg->question.replications;
}

static bool has_copies(const struct blueprint *blueprint, const struct leg *leg)
{
    return leg->ranks <= 8 && blueprint->split_count;
}

static bool has_timers(const struct blueprint *blueprint, const struct leg *leg)
{
    return leg->ranks <= 24 && blueprint->timing > 0;
}

static bool has_processes(const struct blueprint *blueprint, const struct leg *leg)
{
    return leg->ranks <= 24 && blueprint->staging > 0;
}

static bool is_traced(const struct blueprint *blueprint, const struct leg *leg)
{
    (void)leg;
    return blueprint->trace.is_on;
}

static bool has_few_ranks(const struct blueprint *blueprint, const struct leg *leg)
{
    (void)blueprint;
    return leg->ranks <= 6;
}

/* Takes a few of the models that may crash, and each that by its odds should, but happens not
 * to in the true order of its events. Speculation is likely to crash those. */
static bool crashes_in_some_order(const struct blueprint *blueprint, const struct leg *leg)
{
    if (!blueprint->crash.odds || leg->ranks < 2 || leg->ranks > 8) {
        return false;
    }
    if (blueprint->recipe.seed % 60 == 0 || blueprint->crash.from) {
        return blueprint->recipe.seed % 60 == 0;
    }
    struct tree tree = reference_run(blueprint, blueprint_question(blueprint));
    bool wanted = true;
    for (size_t i = 0; i < tree.count; i++) {
        wanted &= tree.leaves[i].events > blueprint->crash.odds && !*tree.leaves[i].error;
    }
    reference_release(&tree);
    return wanted;
}

/* Commands multiply the scenarios. */
static bool has_few_scenarios(const struct blueprint *blueprint, const struct leg *leg)
{
    return leg->ranks <= (blueprint->lps <= 8 ? MOST_SIMULATED_RANKS : 4) &&
           blueprint->variable_count <= 2;
}

static bool has_several_ranks(const struct blueprint *blueprint, const struct leg *leg)
{
    return !blueprint->irreversible && leg->ranks > 1 && leg->ranks <= 8;
}

/* A narrow slice meets its protocol's rare turns far more often than the mixed one does. */
static const struct slice {
    const char *name; /* for CK_RUN_CASE */
    const char *features;
    uint64_t seeds;
    /* Picks seeds by their model and first run, for a turn that is rare even then. */
    bool (*wants)(const struct blueprint *, const struct leg *);
} slices[] = {
    {"core", "core", 300, NULL},
    {"clone", "clone", 200, NULL},
    {"migration", "shuffle,balance,-window", 300, NULL},
    {"checkpoint", "clone,checkpoint,resume", 200, NULL},
    {"replica", "replica,-cmb,-window,-timewarp,-hybrid", 150, NULL},
    {"space", "space,patim", 300, NULL},
    {"all", "<timers,-harsh,-chosen,-collect,-measures,-study,-copies", 400, NULL},
    {"interrupt", "none,hybrid,partition,links,irreversible,resume", 60,
     is_interrupted_while_holding},
    {"harsh", "<timers,-chosen,-collect,-measures,-study,-copies", 200, is_harsh},
    {"camps", "none,timewarp,hybrid,links,space,patim,camps,shuffle,checkpoint", 100,
     saves_as_camps_dissolve},
    {"chosen", "clone,chosen", 200, NULL},
    {"collect", "clone,chosen,collect,replica,shuffle,resume", 250, frees_sets},
    {"measures", "clone,finish,shuffle,checkpoint,resume,replica,collect,measures,warmup", 300,
     NULL},
    {"study", "clone,chosen,collect,measures,study,checkpoint,resume,replica,shuffle", 150,
     has_several_runs},
    {"copies",
     "clone,chosen,collect,measures,warmup,study,resume,replica,shuffle,space,chances,copies,-stop,"
     "-fail,-drop,-irreversible,-lengthy",
     90, has_copies},
    {"timers", "clone,shuffle,resume,replica,timers,-lengthy", 150, has_timers},
    {"processes", "clone,shuffle,resume,timers,processes,-lengthy", 80, has_processes},
    {"trace",
     "clone,finish,chosen,collect,study,resume,replica,shuffle,space,copies,timers,trace,-lengthy",
     80, is_traced},
    {"stream", "records,checkpoint,resume,replica,shuffle,finish,-window,-lengthy", 120,
     has_few_ranks},
    {"records", "records,clone,finish,checkpoint,resume,replica,study,-window,-lengthy", 120,
     has_few_ranks},
    {"crash", "clone,shuffle,resume,replica,measures,timers,crash,-cmb,-window,-lengthy", 100,
     crashes_in_some_order},
    {"steer", "clone,measures,study,resume,replica,records,steer,-lengthy,-large,-memory", 100,
     has_few_scenarios},
    {"steer-moving", "none,cmb,hybrid,links,vary,collect,shuffle,steer", 20, has_few_scenarios},
    {"survive",
     "clone,study,checkpoint,resume,replica,shuffle,records,survive,doom,-window,-lengthy", 120,
     has_several_ranks},
};

static bool is_wanted(const struct slice *slice, struct recipe recipe)
{
    struct blueprint blueprint;
    struct plan plan;
    blueprint_draw(&blueprint, recipe);
    plan_draw(&plan, &blueprint, MOST_SIMULATED_RANKS);
    return !slice->wants || slice->wants(&blueprint, &plan.legs[0]);
}

START_TEST(random_models_agree_with_the_reference)
{
    const struct slice *slice = &slices[_i];
    struct trial_settings settings = {.most_ranks = MOST_SIMULATED_RANKS};
    struct recipe recipe = {.seed = 1000 * (uint64_t)_i};
    struct tally tally = {0};
    ck_assert(features_parse(slice->features, &recipe.features));
    for (uint64_t left = slice->seeds; left > 0; left--, recipe.seed++) {
        while (!is_wanted(slice, recipe)) {
            recipe.seed++;
        }
        char *report = trial_run(recipe, &settings, &tally);
        ck_assert_msg(!report,
                      "tests/differential/differential --from=%" PRIu64 " --features=%s: %.2000s",
                      recipe.seed, slice->features, report);
    }
    const char *gap = tally_gap(&tally, recipe.features);
    ck_assert_msg(!gap, "with %s, no run had: %s", slice->features, gap);
}
END_TEST

/* Cases that a soak has once found wrong. */
static const uint64_t regressions[] = {
    778,    /* a replica's catch-up after every scenario has failed */
    1409,   /* a migrant arrives behind the commit bound, and large states are rolled back */
    6261,   /* a finish handler on a clone shared with a scenario that fails later */
    20649,  /* replicas and dropped scenarios */
    106815, /* speculation fills the memory under --patim */
    116031, /* the same, with few events */
    127107, /* replicas' progress creeps, and starves the rounds */
    174979, /* migrations set a rank's tokens back, and one anti-message took two events */
    186065, /* the same */
    144233, /* speculation fills the memory under --patim, with migration */
    152305, /* a large wrong event waits in a replica's filter */
    800324, /* retracted copies wait there too */
};

/* The same, with harsh features. */
static const uint64_t harsh_regressions[] = {
    123481, /* a closed bucket hides a depth, and a move undoes final events */
};

static void expect_agreement(uint64_t seed, const char *features)
{
    struct trial_settings settings = {.most_ranks = MOST_SIMULATED_RANKS, .any_size = true};
    struct recipe recipe = {.seed = seed};
    struct tally tally = {0};
    ck_assert(features_parse(features, &recipe.features));
    char *report = trial_run(recipe, &settings, &tally);
    ck_assert_msg(!report, "seed %" PRIu64 ": %.2000s", recipe.seed, report);
}

START_TEST(cases_that_once_failed_agree_with_the_reference)
{
    expect_agreement(regressions[_i], "<timers,-harsh,-chosen,-collect,-measures,-study,-copies");
}
END_TEST

START_TEST(harsh_cases_that_once_failed_agree_too)
{
    expect_agreement(harsh_regressions[_i], "<timers,-chosen,-collect,-measures,-study,-copies");
}
END_TEST

/* Its ranks send many records to rank 0 through a congested link, and must not nap between them. */
START_TEST(a_rank_that_sends_its_results_is_not_idle)
{
    expect_agreement(215372, "<timers,-checkpoint,-measures,-study,-copies");
}
END_TEST

/* A round that was not yet final followed the cut at a batch's end, and the cut was made twice. */
START_TEST(a_batch_keeps_its_end_once)
{
    expect_agreement(3908, "clone,chosen,collect,study,checkpoint,resume,replica,shuffle,space,"
                           "patim,squeeze,finish,revary,-lengthy");
}
END_TEST

/* Timed checkpoints restarted a batch that was out of memory before it could say so. */
START_TEST(a_batch_does_not_pause_for_ever_at_one_time)
{
    expect_agreement(403803, "<timers");
}
END_TEST

/* The run ends before the study has taken its last spare cut. */
START_TEST(a_spare_cut_that_is_not_taken_is_freed)
{
    expect_agreement(30106, "all,doom,-lengthy,-steer,-large,-irreversible");
}
END_TEST

START_TEST(a_slice_may_finish_after_its_job_has_changed_its_key)
{
    expect_agreement(21229, "all,doom,-lengthy,-steer,-large,-irreversible");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("differential");
    for (int i = 0; i < (int)(sizeof slices / sizeof *slices); i++) {
        TCase *tests = tcase_create(slices[i].name);
        tcase_add_loop_test(tests, random_models_agree_with_the_reference, i, i + 1);
        suite_add_tcase(suite, tests);
    }
    TCase *past = tcase_create("regressions");
    tcase_add_test(past, a_batch_does_not_pause_for_ever_at_one_time);
    tcase_add_test(past, a_spare_cut_that_is_not_taken_is_freed);
    tcase_add_test(past, a_slice_may_finish_after_its_job_has_changed_its_key);
    tcase_add_test(past, a_batch_keeps_its_end_once);
    tcase_add_test(past, a_rank_that_sends_its_results_is_not_idle);
    tcase_add_loop_test(past, cases_that_once_failed_agree_with_the_reference, 0,
                        sizeof regressions / sizeof *regressions);
    tcase_add_loop_test(past, harsh_cases_that_once_failed_agree_too, 0, LENGTH(harsh_regressions));
    suite_add_tcase(suite, past);
    TCase *directed = simulated_case(suite);
    contact_add_tests(directed);
    fencing_add_tests(directed);
    migrant_add_tests(directed);
    opt_gvt_add_tests(directed);
    return suite;
}
