#include "kernel/base/digits.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

struct number_text number_text(double value, int digits)
{
    struct number_text result;
    bool whole = value == floor(value) && fabs(value) <= 0x1p53;
    snprintf(result.text, sizeof result.text, "%.*g", whole ? DBL_DECIMAL_DIG : digits, value);
    return result;
}

struct number_text exact_text(double value)
{
    int digits = DBL_DIG;
    while (digits < DBL_DECIMAL_DIG && strtod(number_text(value, digits).text, NULL) != value)
        digits++;
    return number_text(value, digits);
}
