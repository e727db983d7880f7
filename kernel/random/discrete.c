/* Counting distributions. Small means invert the distribution function. Large ones use Hörmann's
 * transformed rejection (1993), which is exact and takes constant time. */
#include <math.h>

#include "kernel/random/misuse.h"
#include "kernel/random/portable.h"
#include "kernel/random/stream.h"

enum { LEAST_MEAN_FOR_REJECTION = 10 }; /* Hörmann's constants hold from this mean on */
enum { LEAST_COUNT_FOR_STIRLING = 20 }; /* from here on, stirling_error() is exact to rounding */

/* The chance of 0 is `first`, and that of k + 1 is that of k times (rate - k decay) / (k + 1). */
static uint64_t invert(ramify_stream *stream, double first, double rate, double decay,
                       uint64_t most)
{
    for (;;) {
        double rest = stream_open_uniform(stream);
        double chance = first;
        for (uint64_t count = 0; count <= most && chance > 0; count++) {
            if (rest <= chance)
                return count;
            rest -= chance;
            chance *= (rate - (double)count * decay) / (double)(count + 1);
        }
        /* Rounding left the chances a hair short of 1, and the draw fell in the gap. */
    }
}

/* log k! less Stirling's approximation of it. */
static double stirling_error(double k)
{
    double square = k * k;
    return (1.0 / 12 - (1.0 / 360 - (1.0 / 1260 - 1.0 / 1680 / square) / square) / square) / k;
}

/* The logarithm of the Poisson chance of `count`, which is `mean + excess`. The textbook form loses
 * every digit to cancellation at large means, and this one (Loader, 2000) does not. */
static double log_poisson(uint64_t count, double mean, double excess)
{
    double k = (double)count;
    if (count < LEAST_COUNT_FOR_STIRLING) {
        double factorial = 1;
        for (uint64_t factor = 2; factor <= count; factor++)
            factorial *= (double)factor;
        return k * portable_log(mean) - mean - portable_log(factorial);
    }
    double ratio = excess / (k + mean);
    double deviance = fabs(ratio) < 0.17 ? excess * ratio + 2 * k * portable_atanh_excess(ratio)
                                         : k * portable_log(k / mean) - excess;
    return -deviance - stirling_error(k) - portable_log(2 * M_PI * k) / 2;
}

/* A curve that bounds the distribution from above, with Hörmann's names for its constants. */
struct hat {
    double a, b, alpha;
    double shift;   /* from the mean to the hat's centre */
    double squeeze; /* near the centre, a point below this height is surely accepted */
    double mean;
    uint64_t trials; /* 0 for a Poisson distribution */
};

/* A binomial chance is a constant times the Poisson chances of its successes and its failures. */
static double log_chance(const struct hat *hat, uint64_t count, double excess)
{
    double sum = log_poisson(count, hat->mean, excess);
    if (hat->trials)
        sum += log_poisson(hat->trials - count, (double)hat->trials - hat->mean, -excess);
    return sum;
}

/* A binomial hat is scaled to the chance of the mode, and a Poisson hat to 1. */
static double log_scale(const struct hat *hat)
{
    if (!hat->trials)
        return 0;
    double whole = floor(hat->mean);
    double fraction = hat->mean - whole;
    bool above = fraction + hat->mean / (double)hat->trials >= 1;
    return log_chance(hat, (uint64_t)whole + above, above - fraction);
}

/* Works with the offset from the mean's whole part, so counts beyond 2^53 keep their low bits. */
static uint64_t reject(ramify_stream *stream, const struct hat *hat)
{
    double whole = floor(hat->mean);
    double fraction = hat->mean - whole;
    for (;;) {
        double across = stream_open_uniform(stream) - 0.5;
        double height = stream_open_uniform(stream);
        double margin = 0.5 - fabs(across);
        double offset = floor((2 * hat->a / margin + hat->b) * across + fraction + hat->shift);
        if (offset < -whole || fabs(offset) > 0x1p62)
            continue;
        uint64_t count = (uint64_t)whole + (uint64_t)(int64_t)offset;
        if (hat->trials && count > hat->trials)
            continue;
        if (margin >= 0.07 && height <= hat->squeeze)
            return count;
        height *= hat->alpha / (hat->a / (margin * margin) + hat->b);
        if (portable_log(height) <= log_chance(hat, count, offset - fraction) - log_scale(hat))
            return count;
    }
}

uint64_t ramify_poisson(ramify_stream *stream, double mean)
{
    if (!(mean >= 0 && mean <= 0x1p63))
        misuse_report(MISUSED_POISSON, mean);
    if (!(mean > 0))
        return 0;
    if (mean > 0x1p63)
        return UINT64_MAX;
    if (mean < LEAST_MEAN_FOR_REJECTION)
        return invert(stream, portable_exp(-mean), mean, 0, UINT64_MAX);
    double b = 0.931 + 2.53 * sqrt(mean);
    struct hat hat = {.a = -0.059 + 0.02483 * b,
                      .b = b,
                      .alpha = 1.1239 + 1.1328 / (b - 3.4),
                      .shift = 0.43,
                      .squeeze = 0.9277 - 3.6224 / (b - 2),
                      .mean = mean};
    return reject(stream, &hat);
}

/* A binomial draw, for a probability of at most a half. */
static uint64_t rarer_outcomes(ramify_stream *stream, uint64_t trials, double probability)
{
    double mean = (double)trials * probability;
    if (mean < LEAST_MEAN_FOR_REJECTION) {
        double odds = probability / (1 - probability);
        double none = portable_exp((double)trials * portable_log1p(-probability));
        return invert(stream, none, (double)trials * odds, odds, trials);
    }
    double deviation = sqrt(mean * (1 - probability));
    double b = 1.15 + 2.53 * deviation;
    struct hat hat = {.a = -0.0873 + 0.0248 * b + 0.01 * probability,
                      .b = b,
                      .alpha = (2.83 + 5.1 / b) * deviation,
                      .shift = 0.5,
                      .squeeze = 0.92 - 4.2 / b,
                      .mean = mean,
                      .trials = trials};
    return reject(stream, &hat);
}

uint64_t ramify_binomial(ramify_stream *stream, uint64_t trials, double probability)
{
    if (!(probability >= 0 && probability <= 1))
        misuse_report(MISUSED_BINOMIAL, probability);
    if (!(probability > 0))
        return 0;
    if (probability >= 1)
        return trials;
    if (probability > 0.5)
        return trials - rarer_outcomes(stream, trials, 1 - probability);
    return rarer_outcomes(stream, trials, probability);
}

uint64_t ramify_geometric(ramify_stream *stream, double probability)
{
    if (!(probability >= 0 && probability <= 1))
        misuse_report(MISUSED_GEOMETRIC, probability);
    if (!(probability > 0))
        return UINT64_MAX;
    if (probability >= 1)
        return 0;
    double failures = ramify_exponential(stream, 1) / -portable_log1p(-probability);
    if (failures < 0x1p64)
        return (uint64_t)failures;
    misuse_report(MISUSED_GEOMETRIC, probability);
    return UINT64_MAX;
}
