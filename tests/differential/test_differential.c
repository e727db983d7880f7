/* A fixed slice of the differential test. scripts/soak runs the rest. */
#include <inttypes.h>
#include <stdlib.h>

#include "tests/differential/trial.h"
#include "tests/support/suite.h"

/* A narrow slice meets its protocol's rare turns far more often than the mixed one does. */
static const struct slice {
    const char *features;
    uint64_t seeds;
} slices[] = {
    {"core", 300},
    {"clone", 200},
    {"shuffle,balance,-window", 300},
    {"clone,checkpoint,resume", 200},
    {"replica,-cmb,-window,-timewarp,-hybrid", 150},
    {"space,patim", 300},
    {"all", 400},
};

START_TEST(random_models_agree_with_the_reference)
{
    const struct slice *slice = &slices[_i];
    struct trial_settings settings = {.most_ranks = MOST_SIMULATED_RANKS};
    struct recipe recipe = {.seed = 1000 * (uint64_t)_i};
    struct tally tally = {0};
    ck_assert(features_parse(slice->features, &recipe.features));
    for (uint64_t left = slice->seeds; left > 0; left--, recipe.seed++) {
        char *report = trial_run(recipe, &settings, &tally);
        ck_assert_msg(!report,
                      "tests/differential/differential --from=%" PRIu64 " --features=%s: %.2000s",
                      recipe.seed, slice->features, report);
    }
    const char *gap = tally_gap(&tally, recipe.features);
    ck_assert_msg(!gap, "with %s, no run had: %s", slice->features, gap);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("differential");
    TCase *tests = tcase_create("slices");
    tcase_add_loop_test(tests, random_models_agree_with_the_reference, 0,
                        sizeof slices / sizeof *slices);
    suite_add_tcase(suite, tests);
    return suite;
}
