/* Compressed truth tables, which are the leaves of the diagrams.
 *
 * A table has a row, of one bit, for each number below 2^DIGIT_BITS or a lower power of two. Rows
 * are packed into words, and a table of fewer than 64 rows is repeated to fill its word. The sets
 * of a study hold few scenarios or nearly all, so most words are all zeros or all ones. Two masks
 * say which those are, and only the other words are stored. */
#ifndef CLONE_TRUTH_H
#define CLONE_TRUTH_H

#include <stdbool.h>

#include "kernel/base/memory.h"

/* The bits of a row's number: so many select the bit within a word, and as many again the word. */
enum { WORD_BITS = 6, DIGIT_BITS = 2 * WORD_BITS, DIGIT_WORDS = 1 << WORD_BITS };

struct truth {
    uint64_t some, full;   /* a bit per word: it is not zero; it is all ones */
    const uint64_t *mixed; /* the words in `some` but not in `full`; one more must be readable */
};

/* A table under construction, of 2^`order` words. */
struct draft {
    uint64_t some, full;
    int order;
    uint32_t count; /* of mixed words */
    uint64_t mixed[DIGIT_WORDS + 1];
};

enum operation { INTERSECT, UNITE, SUBTRACT };

/* Compilers make this one instruction where the target has it, but call a function for their own
 * built-in where it has not. */
HOT uint32_t count_bits(uint64_t word)
{
    word -= word >> 1 & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return (uint32_t)(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

HOT uint64_t lowest_bit(uint64_t mask)
{
    return mask & -mask;
}

/* The mask of all the words of a table. */
HOT uint64_t all_words(int order)
{
    return UINT64_MAX >> (64 - (1 << order));
}

/* Returns the word that `bit` stands for in the masks. The table then lacks its mixed words up to
 * that one, so a caller that reads several does so in rising order. */
HOT uint64_t truth_read(struct truth *table, uint64_t bit)
{
    uint64_t mixed = table->some & ~table->full;
    if (mixed & (bit - 1))
        table->mixed += count_bits(mixed & (bit - 1));
    uint64_t stored = (mixed & bit) != 0;
    uint64_t word = (*table->mixed & -stored) | -(uint64_t)((table->full & bit) != 0);
    table->mixed += stored;
    table->some &= -bit ^ bit;
    return word;
}

/* Whether a row is in `a`, and in `b` as well (INTERSECT) or not in `b` (SUBTRACT). */
HOT bool truth_any(enum operation operation, struct truth a, struct truth b)
{
    uint64_t flip = operation == SUBTRACT ? UINT64_MAX : 0;
    uint64_t some = flip ? ~b.full : b.some, full = flip ? ~b.some : b.full;
    if ((a.some & full) | (a.full & some))
        return true;
    for (uint64_t open = a.some & some; open; open &= open - 1)
        if (truth_read(&a, lowest_bit(open)) & (truth_read(&b, lowest_bit(open)) ^ flip))
            return true;
    return false;
}

static inline void draft_begin(struct draft *draft, int order)
{
    draft->some = draft->full = draft->count = 0;
    draft->order = order;
}

/* Words must be added in rising order. Those that are left out are zero. */
HOT void draft_add(struct draft *draft, uint64_t bit, uint64_t word)
{
    draft->some |= word ? bit : 0;
    draft->full |= word == UINT64_MAX ? bit : 0;
    draft->mixed[draft->count] = word;
    draft->count += word + 1 > 1;
}

HOT bool draft_equals(const struct draft *draft, struct truth table)
{
    if (draft->some != table.some || draft->full != table.full)
        return false;
    for (uint32_t i = 0; i < draft->count; i++)
        if (draft->mixed[i] != table.mixed[i])
            return false;
    return true;
}

/* The result of an operation on two tables of 2^`order` words. */
void draft_combine(struct draft *draft, enum operation operation, struct truth a, struct truth b,
                   int order);
/* The 2^`bits` rows of a table from `first`, which is a multiple of that. */
void draft_slice(struct draft *draft, struct truth table, uint32_t first, int bits);
/* A table of 2^`bits` rows, from its halves. Each is repeated if it has too few words. */
void draft_join(struct draft *draft, const struct truth halves[2], const int orders[2], int bits);
/* Halves the table for as long as its halves are equal. Returns the number of low bits of a row's
 * number on which the table depends. */
int draft_reduce(struct draft *draft);

#endif
