/* The reference's exact sum of doubles. It shares no method with the kernel's: it counts how often
 * each power of two was added, and leaves the rounding to the C library's strtod(). */
#ifndef TESTS_DIFFERENTIAL_REFERENCE_TOTAL_H
#define TESTS_DIFFERENTIAL_REFERENCE_TOTAL_H

#include <stdbool.h>
#include <stdint.h>

/* The powers run from below the least double's last bit to well above the largest double. */
enum { LEAST_POWER = -1128, POWERS = 2200 };

/* All zeros is an empty one. */
struct total {
    bool used;
    int32_t counts[POWERS];
};

void total_add(struct total *total, double value);
/* Correctly rounded, so infinite if it overflows. NaN if nothing was added. */
double total_value(const struct total *total);
long double total_long_value(const struct total *total);

#endif
