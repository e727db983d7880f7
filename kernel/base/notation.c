#include "kernel/base/notation.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Beyond these, a row of zeros or of meaningless digits is harder to read than an exponent. */
enum { MOST_DECIMALS = 9 };
static const double LARGEST_PLAIN = 1e15;

struct number_text notation_text(struct notation notation, double value)
{
    struct number_text result;
    const char *sign = notation.signs && value > 0 ? "+" : "";
    if (notation.exponents || fabs(value) >= 10 * LARGEST_PLAIN)
        snprintf(result.text, sizeof result.text, "%s%.*e", sign, notation.decimals, value);
    else
        snprintf(result.text, sizeof result.text, "%s%.*f", sign, notation.decimals, value);
    return result;
}

static double as_read(struct notation notation, double value)
{
    return strtod(notation_text(notation, value).text, NULL);
}

static bool tells_apart(struct notation notation, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            if (values[i] != values[j] &&
                as_read(notation, values[i]) == as_read(notation, values[j]))
                return false;
    return true;
}

/* Gives up one past `most`. */
static struct notation refine(struct notation notation, int most, const double *values,
                              size_t count)
{
    while (notation.decimals <= most && !tells_apart(notation, values, count))
        notation.decimals++;
    return notation;
}

struct notation notation_fit(const double *values, size_t count, struct precision least)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = isfinite(values[i]) ? fmax(largest, fabs(values[i])) : largest;
    double magnitude = largest ? floor(log10(largest)) : 0;
    double decimals = fmax(least.digits - 1 - magnitude, ceil(-log10(least.step)));
    /* A step that has underflowed to 0 asks for infinitely many, which no int holds. */
    struct notation plain = {(int)fmax(fmin(decimals, MOST_DECIMALS + 1), least.decimals), false,
                             false};
    plain = refine(plain, MOST_DECIMALS, values, count);
    if (plain.decimals <= MOST_DECIMALS && largest < LARGEST_PLAIN)
        return plain;
    int most = DBL_DECIMAL_DIG - 1;
    struct notation scaled = {(int)fmin(fmax(decimals + magnitude, 1), most), true, false};
    return refine(scaled, most - 1, values, count);
}
