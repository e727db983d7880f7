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

__extension__ typedef unsigned __int128 sum_pair;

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

/* The word that extends a number whose top word this is. */
static inline uint64_t sum_sign(uint64_t top)
{
    return (uint64_t)((int64_t)top >> 63);
}

/* Two numbers that each leave the bit below the sign free cannot overflow together. */
static inline bool sum_has_spare_bit(uint64_t top)
{
    return !sum_sign(top ^ top << 1);
}

/* Adds a term's sign and the carry out of its words, together 1, -1 or 0, to the words above. */
HOT void sum_carry(uint64_t *words, int count, uint64_t sign, uint64_t carry)
{
    uint64_t rest = sign + carry;
    for (int i = 0; rest && i < count; i++) {
        words[i] += rest;
        rest = words[i] == sign ? rest : 0;
    }
}

/* The usual addition: in place, of a term of SUM_TERM_WORDS. Returns false, and changes nothing, if
 * the term is longer or the result may need more words. */
HOT bool sum_try_add(struct sum total, struct sum term)
{
    if (term.end - term.first != SUM_TERM_WORDS || term.first < total.first ||
        term.end > total.end || !sum_has_spare_bit(total.words[total.end - total.first - 1]) ||
        !sum_has_spare_bit(term.words[1]))
        return false;
    uint64_t *words = total.words + (term.first - total.first);
    sum_pair more = (sum_pair)term.words[1] << 64 | term.words[0];
    sum_pair both = ((sum_pair)words[1] << 64 | words[0]) + more;
    words[0] = (uint64_t)both;
    words[1] = (uint64_t)(both >> 64);
    sum_carry(words + SUM_TERM_WORDS, total.end - term.end, sum_sign(term.words[1]), both < more);
    return true;
}

/* Adds in place, to a total that has the term's words and room for the result. */
void sum_add(struct sum total, struct sum term);
/* The result of adding the two, in some of SUM_WORDS `words` that the caller provides. */
struct sum sum_of_both(struct sum total, struct sum term, uint64_t *words);
/* The nearest double, with ties to even; an infinity if the sum is beyond their range. */
double sum_round(struct sum sum);

#endif
