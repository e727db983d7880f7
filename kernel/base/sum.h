/* Exact sums of doubles. A sum is a two's complement integer on a fixed grid of 64-bit words that
 * spans the whole range of a double: a long accumulator, in Kulisch's term. Only the words that a
 * sum has needed are stored, which is two or three unless its terms differ widely in magnitude. */
#ifndef KERNEL_BASE_SUM_H
#define KERNEL_BASE_SUM_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "kernel/base/memory.h"

enum {
    /* Word i counts units of 2^(64 i + SUM_LEAST_EXPONENT). The grid starts below the least double,
     * at a point that makes word SUM_USUAL_WORD count the 2^-40 of checkpoint format 1. */
    SUM_USUAL_WORD = 17,
    SUM_LEAST_EXPONENT = -40 - 64 * SUM_USUAL_WORD,
    SUM_WORDS = 35, /* room for 2^87 of the largest double */
    SUM_TERM_WORDS = 2
};

/* The grid's words from `first` up to `end`, lowest first. The last holds the sign. */
struct sum {
    uint64_t *words;
    int first, end;
};

/* A finite value as a sum, in SUM_TERM_WORDS words that the caller provides. */
static inline struct sum sum_of(double value, uint64_t *words)
{
    enum { FRACTION_BITS = 52, EXPONENT_MASK = 0x7ff, BIAS = 1023 + FRACTION_BITS };
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    int exponent = (int)(bits >> FRACTION_BITS & EXPONENT_MASK);
    int64_t digits = (int64_t)(bits & (((uint64_t)1 << FRACTION_BITS) - 1));
    digits |= (int64_t)(exponent > 0) << FRACTION_BITS;
    unsigned place = digits ? (unsigned)(MAX(exponent, 1) - BIAS - SUM_LEAST_EXPONENT)
                            : 64 * (unsigned)SUM_USUAL_WORD;
    digits = value < 0 ? -digits : digits;
    words[0] = (uint64_t)digits << place % 64;
    words[1] = (uint64_t)(digits >> 1 >> (63 - place % 64));
    return (struct sum){words, (int)(place / 64), (int)(place / 64) + SUM_TERM_WORDS};
}

/* Adds in place, to a total that has all the words of the grid. */
void sum_add(struct sum total, struct sum term);
/* The same for any total. Returns false, and changes nothing, if the result may need more words. */
bool sum_try_add(struct sum total, struct sum term);
/* The result of adding the two, in some of SUM_WORDS `words` that the caller provides. */
struct sum sum_of_both(struct sum total, struct sum term, uint64_t *words);
/* The nearest double, with ties to even; an infinity if the sum is beyond their range. */
double sum_round(struct sum sum);

#endif
