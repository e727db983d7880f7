#include "kernel/random/portable.h"

#include <math.h>

/* log 2 in two parts. The first is short, so its product with any exponent is exact. */
static const double LOG2_HIGH = 0x1.62e42fp-1;
static const double LOG2_LOW = 0x1.df473de6af279p-26;

static double polynomial(const double *coefficients, int count, double x)
{
    double sum = coefficients[count - 1];
    for (int i = count - 2; i >= 0; i--)
        sum = sum * x + coefficients[i];
    return sum;
}

double portable_atanh_excess(double x)
{
    static const double series[] = {1.0 / 3,  1.0 / 5,  1.0 / 7,  1.0 / 9,  1.0 / 11,
                                    1.0 / 13, 1.0 / 15, 1.0 / 17, 1.0 / 19, 1.0 / 21};
    return x * x * x * polynomial(series, sizeof series / sizeof *series, x * x);
}

double portable_log(double x)
{
    if (!(x > 0))
        return x == 0 ? -INFINITY : NAN;
    if (isinf(x))
        return x;
    int exponent;
    double mantissa = frexp(x, &exponent);
    if (mantissa < M_SQRT1_2) {
        mantissa *= 2;
        exponent--;
    }
    /* log m = 2 atanh((m - 1) / (m + 1)) */
    double ratio = (mantissa - 1) / (mantissa + 1);
    double small = 2 * portable_atanh_excess(ratio) + exponent * LOG2_LOW;
    return exponent * LOG2_HIGH + (2 * ratio + small);
}

double portable_log1p(double x)
{
    /* The quotient cancels the rounding error of the sum. */
    double sum = 1 + x;
    return sum == 1 ? x : portable_log(sum) * (x / (sum - 1));
}

double portable_exp(double x)
{
    /* clang-format off */
    static const double series[] = {
        1, 1, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320,
        1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800};
    /* clang-format on */
    if (isnan(x))
        return x;
    if (fabs(x) > 750) /* beyond this, the result overflows or underflows a double */
        return x > 0 ? INFINITY : 0;
    double exponent = floor(x * M_LOG2E + 0.5);
    double rest = (x - exponent * LOG2_HIGH) - exponent * LOG2_LOW;
    return ldexp(polynomial(series, sizeof series / sizeof *series, rest), (int)exponent);
}
