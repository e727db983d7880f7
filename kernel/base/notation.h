/* One way of writing all the numbers of a column, so that they line up and can be told apart. */
#ifndef KERNEL_BASE_NOTATION_H
#define KERNEL_BASE_NOTATION_H

#include <stdbool.h>
#include <stddef.h>

#include "kernel/base/digits.h"

struct notation {
    int decimals;
    bool exponents, signs;
};

struct precision {
    int digits;   /* significant ones, of the largest number */
    int decimals; /* unless exponents are needed */
    double step;  /* the last digit is worth no more; infinite if that does not matter */
};

/* The shortest that has the precision, and in which no two different values read alike. */
struct notation notation_fit(const double *values, size_t count, struct precision least);
struct number_text notation_text(struct notation notation, double value);

#endif
