/* Doubles as text for people. */
#ifndef KERNEL_BASE_DIGITS_H
#define KERNEL_BASE_DIGITS_H

#include <stdint.h>

struct number_text {
    char text[32];
};

/* Several times faster than printf(). */
struct number_text count_text(uint64_t count);
/* So many significant digits, but all of a whole number, as far as a double can count. */
struct number_text number_text(double value, int digits);
/* As many digits as it takes to read back this very number. */
struct number_text exact_text(double value);

#endif
