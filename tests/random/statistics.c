/* Chi-squared tests at fixed seeds, against distribution functions from the C library. */
#include <math.h>

#include "kernel/ramify.h"
#include "tests/support/suite.h"

enum { DRAWS = 400000, BINS = 200 };

/* Fails if the counts are further from the expected ones than chance allows once in 100,000. */
static void expect_fit(const double *counts, const double *expected, int bins)
{
    double statistic = 0;
    double surplus = 0;
    double pooled = 0;
    int freedom = -1;
    for (int bin = 0; bin < bins; bin++) {
        surplus += counts[bin] - expected[bin];
        pooled += expected[bin];
        if (pooled >= 10) {
            statistic += surplus * surplus / pooled;
            surplus = pooled = 0;
            freedom++;
        }
    }
    /* Wilson and Hilferty's normal approximation. */
    double variance = 2.0 / (9 * freedom);
    double score = (cbrt(statistic / freedom) - 1 + variance) / sqrt(variance);
    ck_assert_msg(score < 4.3, "chi-squared %g with %d degrees of freedom", statistic, freedom);
}

/* `share` maps a draw through its own distribution function, which should make it uniform. */
static void expect_uniform(double (*share)(ramify_stream *, int), int which)
{
    ramify_stream stream = ramify_seed_stream(1, (uint64_t)which);
    double counts[BINS] = {0};
    double expected[BINS];
    for (int bin = 0; bin < BINS; bin++)
        expected[bin] = (double)DRAWS / BINS;
    for (int i = 0; i < DRAWS; i++) {
        double value = share(&stream, which);
        if (!(value >= 0 && value < 1))
            ck_abort_msg("a draw lies outside its distribution: %g", value);
        counts[(int)(value * BINS)]++;
    }
    expect_fit(counts, expected, BINS);
}

static double normal_share(double score)
{
    return erfc(-score / M_SQRT2) / 2;
}

static double triangular_share(double x)
{
    return x < 2 ? (x - 1) * (x - 1) / 4 : 1 - (5 - x) * (5 - x) / 12;
}

static double gamma_3_share(double x)
{
    return 1 - exp(-x) * (1 + x + x * x / 2);
}

static double remainder_share(ramify_stream *stream, uint64_t bound)
{
    double remainder = (double)(ramify_below(stream, bound) % 3);
    return (remainder + ramify_uniform(stream)) / 3;
}

enum { CONTINUOUS_CASES = 14 };

static double continuous_share(ramify_stream *stream, int which)
{
    /* Without rejection, a bound of 3 * 2^62 would make multiples of 3 half of all draws. */
    const uint64_t bound = UINT64_C(3) << 62;
    switch (which) {
    case 0:
        return ramify_uniform(stream);
    case 1:
        return remainder_share(stream, bound);
    case 2:
        return (double)ramify_below(stream, bound) / (double)bound;
    case 3:
        return normal_share((ramify_normal(stream, 3, 2) - 3) / 2);
    case 4:
        return normal_share((log(ramify_lognormal(stream, 1, 0.5)) - 1) / 0.5);
    case 5:
        return erf(sqrt(ramify_gamma(stream, 0.5, 2) / 2));
    case 6:
        return -expm1(-ramify_gamma(stream, 1, 1));
    case 7:
        return gamma_3_share(ramify_gamma(stream, 3, 2) / 2);
    case 8:
        return -expm1(-pow(ramify_weibull(stream, 1.5, 2) / 2, 1.5));
    case 9:
        return 1 - pow(2 / ramify_pareto(stream, 2.5, 2), 2.5);
    case 10:
        return triangular_share(ramify_triangular(stream, 1, 2, 5));
    /* Counts this large are as good as continuous. */
    case 11:
        return normal_share(((double)ramify_poisson(stream, 1e18) - 1e18) / 1e9);
    case 12:
        return normal_share(((double)ramify_binomial(stream, UINT64_MAX, 0.5) - 0x1p63) / 0x1p31);
    default:
        return -expm1(-(double)ramify_geometric(stream, 1e-17) * 1e-17);
    }
}

START_TEST(continuous_draws_follow_their_distributions)
{
    expect_uniform(continuous_share, _i);
}
END_TEST

/* Bins of even width show the tail, and enough draws show a fault in the ziggurat's thin edges. */
START_TEST(exponential_draws_are_right_far_into_the_tail)
{
    enum { MANY = 30000000, PER_UNIT = 64, FINE_BINS = 16 * PER_UNIT };
    static double counts[FINE_BINS];
    static double expected[FINE_BINS];
    ramify_stream stream = ramify_seed_stream(2, 0);
    for (int i = 0; i < MANY; i++) {
        double bin = ramify_exponential(&stream, PER_UNIT);
        counts[bin < FINE_BINS ? (int)bin : FINE_BINS - 1]++;
    }
    for (int bin = 0; bin < FINE_BINS; bin++)
        expected[bin] = MANY * exp(-(double)bin / PER_UNIT) * -expm1(-1.0 / PER_UNIT);
    expect_fit(counts, expected, FINE_BINS);
}
END_TEST

/* With no trials, a positive `value` is a Poisson mean, and a negative one a geometric chance. */
static const struct counting {
    uint64_t trials;
    double value;
} countings[] = {
    {0, 0.2},      {0, 9.9},           {0, 10},   {0, 23.7},   {0, 1000.5},  {0, 1e5},
    {1, 0.3},      {19, 0.5},          {20, 0.5}, {40, 0.97},  {100, 0.837}, {1000000, 4e-6},
    {100000, 0.3}, {1000000, 1.25e-5}, {0, -0.3}, {0, -0.001},
};

static double chance_of(const struct counting *counting, double k)
{
    double n = (double)counting->trials;
    double value = counting->value;
    if (value < 0)
        return -value * pow(1 + value, k);
    if (n == 0)
        return exp(k * log(value) - value - lgamma(k + 1));
    if (k > n)
        return 0;
    return exp(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) + k * log(value) +
               (n - k) * log1p(-value));
}

static uint64_t draw_count(ramify_stream *stream, const struct counting *counting)
{
    if (counting->trials)
        return ramify_binomial(stream, counting->trials, counting->value);
    return counting->value > 0 ? ramify_poisson(stream, counting->value)
                               : ramify_geometric(stream, -counting->value);
}

START_TEST(counts_follow_their_distributions)
{
    enum { VALUES = 110000 };
    static double counts[VALUES];
    static double expected[VALUES];
    ramify_stream stream = ramify_seed_stream(3, (uint64_t)_i);
    for (int k = 0; k < VALUES; k++) {
        counts[k] = 0;
        expected[k] = DRAWS * chance_of(&countings[_i], k);
    }
    for (int i = 0; i < DRAWS; i++) {
        uint64_t count = draw_count(&stream, &countings[_i]);
        if (count >= VALUES || expected[count] == 0)
            ck_abort_msg("drew the impossible count %g", (double)count);
        counts[count]++;
    }
    expect_fit(counts, expected, VALUES);
}
END_TEST

START_TEST(a_chance_comes_up_as_often_as_it_should)
{
    ramify_stream stream = ramify_seed_stream(4, 0);
    double counts[2] = {0};
    for (int i = 0; i < DRAWS; i++)
        counts[ramify_chance(&stream, 0.25)]++;
    expect_fit(counts, (double[]){DRAWS * 0.75, DRAWS * 0.25}, 2);
}
END_TEST

/* The first draws of two neighbouring streams should be an independent pair. */
static double neighbours_share(ramify_stream *stream, int which)
{
    static const int steps[][2] = {{0, 1}, {1, 0}, {1, -1}, {1, 1}};
    uint64_t seed = 1 + ramify_below(stream, 100000);
    uint64_t index = 1 + ramify_below(stream, 100000);
    ramify_stream one = ramify_seed_stream(seed, index);
    ramify_stream other = ramify_seed_stream(seed + steps[which][0], index + steps[which][1]);
    return ((double)ramify_below(&one, 10) + ramify_uniform(&other)) / 10;
}

START_TEST(neighbouring_streams_are_unrelated)
{
    expect_uniform(neighbours_share, _i);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("distributions");
    TCase *tests = tcase_create("fit");
    tcase_add_loop_test(tests, continuous_draws_follow_their_distributions, 0, CONTINUOUS_CASES);
    tcase_add_test(tests, exponential_draws_are_right_far_into_the_tail);
    tcase_add_loop_test(tests, counts_follow_their_distributions, 0,
                        sizeof countings / sizeof *countings);
    tcase_add_test(tests, a_chance_comes_up_as_often_as_it_should);
    tcase_add_loop_test(tests, neighbouring_streams_are_unrelated, 0, 4);
    suite_add_tcase(suite, tests);
    return suite;
}
