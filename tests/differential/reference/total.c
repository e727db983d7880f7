#include "tests/differential/reference/total.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void total_add(struct total *total, double value)
{
    int power = 0;
    double rest = frexp(fabs(value), &power);
    for (total->used = true; rest > 0; power--) {
        if (rest >= 1) {
            total->counts[power - LEAST_POWER] += value < 0 ? -1 : 1;
            rest -= 1;
        }
        rest *= 2;
    }
}

/* Writes `sign` times the total in hexadecimal. Returns false if that is negative. */
static bool spell(const struct total *total, int sign, char *digits)
{
    int64_t carry = 0;
    for (int power = 0; power < POWERS; power += 4) {
        for (int bit = 0; bit < 4; bit++) {
            carry += (int64_t)sign * total->counts[power + bit] * (1 << bit);
        }
        int64_t digit = (carry % 16 + 16) % 16;
        digits[(POWERS - power) / 4 - 1] = "0123456789abcdef"[digit];
        carry = (carry - digit) / 16;
    }
    return carry == 0;
}

enum { TEXT_BYTES = POWERS / 4 + 16 };

static const char *as_text(const struct total *total, char text[TEXT_BYTES])
{
    char digits[POWERS / 4 + 1] = "";
    bool negative = !spell(total, 1, digits) && spell(total, -1, digits);
    (void)snprintf(text, TEXT_BYTES, "%s0x%sp%d", negative ? "-" : "", digits, LEAST_POWER);
    return total->used ? text : "nan";
}

double total_value(const struct total *total)
{
    char text[TEXT_BYTES];
    return strtod(as_text(total, text), NULL);
}

long double total_long_value(const struct total *total)
{
    char text[TEXT_BYTES];
    return strtold(as_text(total, text), NULL);
}
