#include "kernel/base/digits.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

struct number_text count_text(uint64_t count)
{
    struct number_text result = {""};
    int length = 1;
    for (uint64_t rest = count; rest >= 10; rest /= 10)
        length++;
    for (; length--; count /= 10)
        result.text[length] = (char)('0' + count % 10);
    return result;
}

struct number_text number_text(double value, int digits)
{
    struct number_text result;
    bool whole = value == floor(value) && fabs(value) <= 0x1p53;
    if (whole && !signbit(value))
        return count_text((uint64_t)value);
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
