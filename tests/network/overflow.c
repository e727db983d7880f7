/* ramify-overflow against the exact solution of its Markov chain, and its default replications. */
#include <math.h>

#include "tests/network/expect.h"
#include "tests/network/shipped.h"

enum { MOST_CUSTOMERS = 30 };

struct tandem {
    double arrivals, first, second;
    int limit;
};

/* One Gauss-Seidel sweep over the states between empty and full. Returns whether any changed. */
static bool sweep(struct tandem tandem, double chance[][MOST_CUSTOMERS + 1])
{
    bool changed = false;
    for (int total = tandem.limit - 1; total > 0; total--)
        for (int a = 0, b = total; b >= 0; a++, b--) {
            double flow = tandem.arrivals * (total + 1 == tandem.limit ? 1 : chance[a + 1][b]) +
                          (a ? tandem.first * chance[a - 1][b + 1] : 0) +
                          (b ? tandem.second * chance[a][b - 1] : 0);
            double next =
                flow / (tandem.arrivals + (a ? tandem.first : 0) + (b ? tandem.second : 0));
            changed |= next > chance[a][b] * (1 + 1e-13);
            chance[a][b] = next;
        }
    return changed;
}

static double solve(struct tandem tandem)
{
    double chance[MOST_CUSTOMERS + 1][MOST_CUSTOMERS + 1] = {{0}};
    while (sweep(tandem, chance))
        continue;
    return chance[1][0];
}

START_TEST(the_chain_has_the_published_solutions)
{
    ck_assert_double_eq_tol(solve((struct tandem){1, 4.5, 4.5, 30}) * 1e18, 2.6343, 1e-4);
    ck_assert_double_eq_tol(solve((struct tandem){1, 4, 2, 20}) * 1e6, 1.9073, 1e-4);
}

static const struct tandem TANDEMS[] = {
    {1, 4.5, 4.5, 14}, {1, 4, 2, 20}, {1, 2, 5, 12}, {3, 2, 2.5, 9}, {1, 100, 300, 3}};

/* Twice the interval is about four standard errors, which a right answer all but never misses. */
START_TEST(estimates_agree_with_the_chain)
{
    struct tandem tandem = TANDEMS[_i];
    const struct run *run = expect_run(
        0, &overflow_model, alone(), "--arrivals=%g --first=%g --second=%g --limit=%d --trials=100",
        tandem.arrivals, tandem.first, tandem.second, tandem.limit);
    double mean = run_number(run, "estimates.0.mean"),
           half = run_number(run, "estimates.0.high") - mean;
    expect_number(run, "estimates.0.n", 40);
    ck_assert_double_lt(half / mean, 0.15);
    ck_assert_double_lt(fabs(mean - solve(tandem)) / half, 2);
}

#define SMALL "--limit=8 --trials=6"

START_TEST(every_mode_gives_the_same_bits)
{
    const struct run *reference =
        expect_run(0, &overflow_model, alone(), SMALL " --replications=3");
    const struct run *run =
        expect_run(0, &overflow_model, rough(_i, 3, 1), SMALL " --replications=3");
    expect_positive(run, "estimates.0.mean");
    ck_assert(json_equal(run_value(run, "scenarios"), run_value(reference, "scenarios")));
}

START_TEST(the_models_replications_survive_teams_and_a_resume)
{
    const struct run *reference = expect_run(0, &overflow_model, alone(), SMALL);
    expect_run_with(75, &overflow_model, rough(SYNC_HYBRID, 4, 1),
                    format_text(SMALL " --checkpoint=%s --stop-at=20", scratch("saved")));
    const struct run *run = expect_run_with(0, &overflow_model, rough(SYNC_HYBRID, 3, 2),
                                            format_text("--resume=%s", scratch("saved")));
    expect_number(run, "estimates.0.n", 40);
    ck_assert(json_equal(run_value(run, "scenarios"), run_value(reference, "scenarios")));
}

START_TEST(extreme_input_is_answered_or_refused)
{
    expect_number(expect_run(0, &overflow_model, alone(), "--limit=1 --trials=7"),
                  "estimates.0.mean", 1);
    expect_error(expect_run(2, &overflow_model, alone(), "--arrivals=1e-4"),
                 "too many copies; raise --arrivals");
    expect_error(expect_run(2, &overflow_model, alone(), "--arrivals=0.05 --limit=250"),
                 "give a --limit of at most 1");
    expect_error(expect_run(2, &overflow_model, alone(), "--choose=seed=3"),
                 "give --seed 3 --replications 1");
    expect_error(expect_run(2, &overflow_model, alone(), "--seed=18446744073709551615"),
                 "give a smaller --seed");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("overflow");
    TCase *tests = simulated_case(suite);
    tcase_add_test(tests, the_chain_has_the_published_solutions);
    tcase_add_loop_test(tests, estimates_agree_with_the_chain, 0, LENGTH(TANDEMS));
    add_in_every_mode(tests, every_mode_gives_the_same_bits);
    tcase_add_test(tests, the_models_replications_survive_teams_and_a_resume);
    tcase_add_test(tests, extreme_input_is_answered_or_refused);
    return suite;
}
