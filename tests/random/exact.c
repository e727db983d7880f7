/* What can be checked without statistics: known answers, tables, accuracy and edge cases. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "kernel/ramify.h"
#include "kernel/random/portable.h"
#include "kernel/random/ziggurat.h"
#include "tests/support/suite.h"

START_TEST(the_generator_is_xoroshiro128_plus_plus)
{
    static const uint64_t expected[] = {393217, 669327710093319, 1732421326133921491,
                                        11394790081659126983U, 9555452776773192676U};
    ramify_stream stream = {{1, 2}};
    for (int i = 0; i < 5; i++)
        ck_assert_uint_eq(ramify_bits(&stream), expected[i]);
}
END_TEST

/* This seed's key is 0, and SplitMix64's outputs from 0 are well known. */
START_TEST(streams_are_seeded_by_splitmix64)
{
    uint64_t seed = -UINT64_C(0x9e3779b97f4a7c15);
    ck_assert_uint_eq(ramify_seed_stream(seed, 0).state[0], 0xe220a8397b1dcdaf);
    ck_assert_uint_eq(ramify_seed_stream(seed, 1).state[0], 0x6e789e6aa1b965f4);
}
END_TEST

static void mix(uint64_t *hash, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    *hash = (*hash ^ bits ^ *hash >> 29) * 0x100000001b3;
}

static uint64_t hash_of_draws(ramify_stream stream, int rounds)
{
    uint64_t hash = 0;
    for (int i = 0; i < rounds; i++) {
        mix(&hash, (double)ramify_below(&stream, 1000));
        mix(&hash, ramify_uniform(&stream));
        mix(&hash, ramify_chance(&stream, 0.3));
        mix(&hash, ramify_exponential(&stream, 0.9));
        mix(&hash, ramify_lognormal(&stream, 1, 2));
        mix(&hash, ramify_gamma(&stream, 0.3 + i % 3, 2));
        mix(&hash, ramify_weibull(&stream, 1.5, 2));
        mix(&hash, ramify_pareto(&stream, 1.5, 2));
        mix(&hash, ramify_triangular(&stream, 1, 2, 5));
        mix(&hash, (double)ramify_poisson(&stream, i % 50));
        mix(&hash, (double)ramify_binomial(&stream, i % 200, 0.7));
        mix(&hash, (double)ramify_geometric(&stream, 0.01));
    }
    return hash;
}

/* Digests and checkpoints depend on every bit, so no compiler, node or edit may change this. */
START_TEST(every_distribution_keeps_its_bits)
{
    ck_assert_uint_eq(hash_of_draws(ramify_seed_stream(1, 2), 20000), 11771218510317737028U);
}
END_TEST

START_TEST(a_stream_that_was_never_seeded_does_not_hang)
{
    ramify_stream zeros[4] = {{{0}}};
    ck_assert(ramify_below(&zeros[0], 1000) < 1000);
    ck_assert(isfinite(ramify_normal(&zeros[1], 0, 1)));
    ck_assert(ramify_poisson(&zeros[2], 100) < 200);
    ck_assert(ramify_gamma(&zeros[3], 2, 1) > 0);
}
END_TEST

/* Stacks layers on a base that ends at `edge`, and returns the height that they reach. */
static long double stack_layers(long double edge, long double *widths)
{
    long double area = (edge + 1) * expl(-edge);
    long double height = expl(-edge);
    widths[0] = edge + 1;
    for (int layer = 1; layer < ZIGGURAT_LAYERS; layer++) {
        if (height >= 1)
            return 2;
        widths[layer] = -logl(height);
        height += area / widths[layer];
    }
    return height;
}

START_TEST(the_ziggurat_tables_solve_their_equations)
{
    long double widths[ZIGGURAT_LAYERS + 1] = {0};
    long double low = 7;
    long double high = 8;
    for (int step = 0; step < 70; step++) {
        long double middle = (low + high) / 2;
        *(stack_layers(middle, widths) > 1 ? &low : &high) = middle;
    }
    for (int layer = 0; layer <= ZIGGURAT_LAYERS; layer++) {
        long double height = layer ? expl(-widths[layer]) : 0;
        ck_assert_msg(fabsl(ramify_ziggurat[layer] - widths[layer]) < 1e-13 &&
                          fabsl(ziggurat_heights[layer] - height) < 1e-13,
                      "layer %d", layer);
    }
}
END_TEST

static double worse(double worst, double value, long double truth)
{
    double error = (double)fabsl((value - truth) / truth) / DBL_EPSILON;
    return error > worst || isnan(error) ? error : worst;
}

START_TEST(log_and_exp_are_accurate)
{
    ramify_stream stream = ramify_seed_stream(3, 0);
    double worst = 0;
    for (int i = 0; i < 100000; i++) {
        double fraction = ramify_uniform(&stream);
        double anywhere = ldexp(0.5 + fraction, i % 2060 - 1040);
        double tiny = ldexp(-fraction, -(i % 70));
        double power = 1400 * fraction - 700;
        worst = worse(worst, portable_log(0.5 + fraction), logl(0.5 + fraction));
        worst = worse(worst, portable_log(anywhere), logl(anywhere));
        worst = worse(worst, portable_log1p(tiny), log1pl(tiny));
        worst = worse(worst, portable_exp(power), expl(power));
    }
    ck_assert_double_lt(worst, 3);
    ck_assert(portable_log(1) == 0 && portable_log(0) == -INFINITY && isnan(portable_log(-1)));
    ck_assert(portable_exp(0) == 1 && portable_exp(-1e9) == 0 && portable_exp(710) == INFINITY);
}
END_TEST

START_TEST(invalid_arguments_give_nan)
{
    static const double invalid[] = {-1, NAN, INFINITY};
    ramify_stream stream = ramify_seed_stream(4, 0);
    double bad = invalid[_i];
    ck_assert(isnan(ramify_exponential(&stream, bad)));
    ck_assert(isnan(ramify_normal(&stream, 0, bad)) && isnan(ramify_lognormal(&stream, 0, bad)));
    ck_assert(isnan(ramify_gamma(&stream, bad, 1)) && isnan(ramify_gamma(&stream, 1, bad)));
    ck_assert(isnan(ramify_weibull(&stream, bad, 1)) && isnan(ramify_weibull(&stream, 0, 1)));
    ck_assert(isnan(ramify_pareto(&stream, bad, 1)) && isnan(ramify_pareto(&stream, 1, bad)));
    ck_assert(isnan(ramify_triangular(&stream, 0, bad, 1)));
}
END_TEST

START_TEST(degenerate_distributions_give_their_one_value)
{
    ramify_stream stream = ramify_seed_stream(5, 0);
    ck_assert(ramify_below(&stream, 0) == 0 && ramify_below(&stream, 1) == 0);
    ck_assert(ramify_chance(&stream, 1) && !ramify_chance(&stream, 0));
    ck_assert(ramify_exponential(&stream, 0) == 0 && ramify_normal(&stream, 3, 0) == 3);
    ck_assert(ramify_triangular(&stream, 2, 2, 2) == 2);
    ck_assert(ramify_poisson(&stream, 0) == 0 && ramify_poisson(&stream, NAN) == 0);
    ck_assert(ramify_poisson(&stream, INFINITY) == UINT64_MAX);
    ck_assert(ramify_binomial(&stream, 9, 1) == 9 && ramify_binomial(&stream, 9, 0) == 0);
    ck_assert(ramify_binomial(&stream, 0, 0.5) == 0);
    ck_assert(ramify_geometric(&stream, 1) == 0 && ramify_geometric(&stream, 0) == UINT64_MAX);
    ck_assert(ramify_geometric(&stream, 1e-300) == UINT64_MAX);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("random numbers");
    TCase *tests = tcase_create("exact");
    tcase_add_test(tests, the_generator_is_xoroshiro128_plus_plus);
    tcase_add_test(tests, streams_are_seeded_by_splitmix64);
    tcase_add_test(tests, every_distribution_keeps_its_bits);
    tcase_add_test(tests, a_stream_that_was_never_seeded_does_not_hang);
    tcase_add_test(tests, the_ziggurat_tables_solve_their_equations);
    tcase_add_test(tests, log_and_exp_are_accurate);
    tcase_add_loop_test(tests, invalid_arguments_give_nan, 0, 3);
    tcase_add_test(tests, degenerate_distributions_give_their_one_value);
    suite_add_tcase(suite, tests);
    return suite;
}
