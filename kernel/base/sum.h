/* Exact sums of doubles and of their products. A sum is a two's complement integer on a fixed grid
 * of 64-bit words that spans their whole range: a long accumulator, in Kulisch's term. Only the
 * words that a sum has needed are stored, which is two or three unless its terms differ widely in
 * magnitude. */
#ifndef KERNEL_BASE_SUM_H
#define KERNEL_BASE_SUM_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "kernel/base/memory.h"

enum {
    /* Word i counts units of 2^(64 i + SUM_LEAST_EXPONENT). The grid starts below the square of the
     * least double, at a point that makes word SUM_USUAL_WORD count the 2^-40 of checkpoint format
     * 1. */
    SUM_USUAL_WORD = 35,
    SUM_LEAST_EXPONENT = -40 - 64 * SUM_USUAL_WORD,
    SUM_UNIT_PLACE = -SUM_LEAST_EXPONENT, /* the bit that counts 1 */
    /* The words that a sum of up to 2^63 doubles can need, and the end of those for their squares.
     */
    SUM_DOUBLES_FIRST = 18,
    SUM_DOUBLES_END = 54,
    SUM_SQUARES_END = 71,
    SUM_WORDS = 80 /* with room to multiply the latter by a count */
};

/* The grid's words from `first` up to `end`, lowest first. The last holds the sign. */
struct sum {
    const uint64_t *words;
    int first, end;
};

/* An integer whose lowest bit stands at this bit of the grid. */
struct term {
    int64_t digits;
    unsigned place;
};

__extension__ typedef __int128 sum_pair;

/* A signed number of 128 bits. Compilers make better code of its halves than of a sum_pair. */
struct lane {
    uint64_t low, high;
};

enum { NEAR_LANES = 2 }; /* enough for all values from 2^-52 to 2^12, and for zero */

/* A sum that is still growing. Each word has a lane of 128 bits, which keeps its own carries, so no
 * addition has to look at its neighbours or can overflow. All zeros is an empty one. */
struct accumulator {
    uint32_t first, count; /* words of the grid */
    union {
        struct lane near[NEAR_LANES];
        struct lane *far; /* if there are more */
    };
};

/* The value must be finite. */
HOT struct term term_of(double value)
{
    enum { FRACTION_BITS = 52, EXPONENT_OF_ONE = 1023 };
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    unsigned exponent = (unsigned)(bits << 1 >> (FRACTION_BITS + 1));
    int64_t digits = (int64_t)(bits & (((uint64_t)1 << FRACTION_BITS) - 1));
    digits |= (int64_t)(exponent > 0) << FRACTION_BITS;
    /* Zero gets the place of 1, so that it needs no lanes of its own. */
    exponent = MAX(exponent, 1) | (-(unsigned)!digits & EXPONENT_OF_ONE);
    int64_t sign = (int64_t)bits >> 63;
    return (struct term){(digits ^ sign) - sign,
                         exponent + SUM_UNIT_PLACE - EXPONENT_OF_ONE - FRACTION_BITS};
}

HOT struct term term_of_integer(int64_t value)
{
    return (struct term){value, SUM_UNIT_PLACE};
}

HOT struct lane *accumulator_lanes(const struct accumulator *total)
{
    return total->count > NEAR_LANES ? total->far : (struct lane *)total->near;
}

/* Gives it lanes for these words. Like every function here that adds, it returns the number of
 * bytes by which its memory has grown. */
size_t accumulator_widen(struct accumulator *total, uint32_t first, uint32_t count);

HOT size_t accumulator_reach(struct accumulator *total, uint32_t first, uint32_t count)
{
    bool has_room = first >= total->first && first + count <= total->first + total->count;
    return LIKELY(has_room) ? 0 : accumulator_widen(total, first, count);
}

HOT void lane_add(struct lane *lane, uint64_t low, uint64_t high)
{
    lane->high += high + __builtin_add_overflow(lane->low, low, &lane->low);
}

HOT void lane_add_signed(struct lane *lane, int64_t word)
{
    lane_add(lane, (uint64_t)word, (uint64_t)(word >> 63));
}

HOT size_t accumulator_add(struct accumulator *total, struct term term)
{
    unsigned word = term.place / 64, shift = term.place % 64;
    size_t grown = accumulator_reach(total, word, 2);
    struct lane *lanes = accumulator_lanes(total) + (word - total->first);
    lane_add(&lanes[0], (uint64_t)term.digits << shift, 0);
    lane_add_signed(&lanes[1], term.digits >> 1 >> (63 - shift));
    return grown;
}

HOT size_t accumulator_add_product(struct accumulator *total, struct term a, struct term b)
{
    unsigned place = a.place + b.place - SUM_UNIT_PLACE, word = place / 64, shift = place % 64;
    size_t grown = accumulator_reach(total, word, 3);
    struct lane *lanes = accumulator_lanes(total) + (word - total->first);
    sum_pair product = (sum_pair)a.digits * b.digits;
    uint64_t low = (uint64_t)product;
    int64_t high = (int64_t)(product >> 64);
    lane_add(&lanes[0], low << shift, 0);
    lane_add(&lanes[1], (uint64_t)high << shift | low >> 1 >> (63 - shift), 0);
    lane_add_signed(&lanes[2], high >> 1 >> (63 - shift));
    return grown;
}

size_t accumulator_add_sum(struct accumulator *total, struct sum sum);
/* Adds the product of two accumulators' sums, or of one's sum and an integer. */
size_t accumulator_add_times(struct accumulator *total, const struct accumulator *a,
                             const struct accumulator *b);
size_t accumulator_add_multiple(struct accumulator *total, const struct accumulator *a,
                                int64_t factor);
/* Adds another's sum if `sign` is 1, and subtracts it if it is -1. */
size_t accumulator_merge(struct accumulator *total, const struct accumulator *other, int sign);
/* Its value, in as few as possible of SUM_WORDS `words` that the caller provides. */
struct sum accumulator_sum(const struct accumulator *total, uint64_t *words);
/* What it has allocated. */
size_t accumulator_bytes(const struct accumulator *total);
/* Both leave it at zero. The first keeps its lanes for the next use. */
void accumulator_clear(struct accumulator *total);
void accumulator_release(struct accumulator *total);

/* The double that is nearest to its sum divided by a positive number, with ties to even; an
 * infinity if that is beyond their range. */
double accumulator_quotient(const struct accumulator *total, uint64_t divisor);
/* The square root of its sum's magnitude over a positive divisor. Only the result
 * has to be within the range of a double. */
double accumulator_root(const struct accumulator *total, double divisor);

#endif
