#include "clone/truth.h"

#include <string.h>

/* For each bit of a row's number, the rows of a word in which that bit is 1. */
static const uint64_t ROWS_WITH[WORD_BITS] = {0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc,
                                              0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00,
                                              0xffff0000ffff0000, 0xffffffff00000000};

/* The masks settle most words. Only those in `open` are read. */
HOT void combine(struct draft *restrict draft, enum operation operation, struct truth a,
                 struct truth b)
{
    uint64_t full = operation == INTERSECT ? a.full & b.full
                    : operation == UNITE   ? a.full | b.full
                                           : a.full & ~b.some;
    uint64_t open = operation == INTERSECT ? a.some & b.some
                    : operation == UNITE   ? a.some | b.some
                                           : a.some & ~b.full;
    draft->some = draft->full = full;
    for (open &= ~full; open; open &= open - 1) {
        uint64_t bit = lowest_bit(open), x = truth_read(&a, bit), y = truth_read(&b, bit);
        draft_add(draft, bit, operation == INTERSECT ? x & y : operation == UNITE ? x | y : x & ~y);
    }
}

void draft_combine(struct draft *draft, enum operation operation, struct truth a, struct truth b,
                   int order)
{
    draft_begin(draft, order);
    if (operation == INTERSECT)
        combine(draft, INTERSECT, a, b);
    else if (operation == UNITE)
        combine(draft, UNITE, a, b);
    else
        combine(draft, SUBTRACT, a, b);
}

void draft_slice(struct draft *draft, struct truth table, uint32_t first, int bits)
{
    uint32_t skipped = first >> WORD_BITS;
    draft_begin(draft, MAX(bits - WORD_BITS, 0));
    if (bits < WORD_BITS) {
        uint64_t word = truth_read(&table, (uint64_t)1 << skipped) >> first % 64 & all_words(bits);
        for (; bits < WORD_BITS; bits++)
            word |= word << (1 << bits);
        draft_add(draft, 1, word);
        return;
    }
    draft->some = draft->full = table.full >> skipped & all_words(draft->order);
    uint64_t open = (table.some & ~table.full) >> skipped & all_words(draft->order);
    for (; open; open &= open - 1)
        draft_add(draft, lowest_bit(open), truth_read(&table, lowest_bit(open) << skipped));
}

void draft_join(struct draft *draft, const struct truth halves[2], const int orders[2], int bits)
{
    draft_begin(draft, MAX(bits - WORD_BITS, 0));
    if (bits <= WORD_BITS) {
        struct truth low = halves[0], high = halves[1];
        uint64_t upper = ROWS_WITH[bits - 1];
        draft_add(draft, 1, (truth_read(&low, 1) & ~upper) | (truth_read(&high, 1) & upper));
        return;
    }
    for (int at = 0; at < 1 << draft->order;) {
        int side = at >> (draft->order - 1);
        struct truth half = halves[side];
        uint32_t count = count_bits(half.some & ~half.full);
        draft->some |= half.some << at;
        draft->full |= half.full << at;
        memcpy(draft->mixed + draft->count, half.mixed, count * sizeof *half.mixed);
        draft->count += count;
        at += 1 << orders[side];
    }
}

static bool halves_are_equal(const struct draft *draft)
{
    int half = 1 << (draft->order - 1);
    uint64_t low = all_words(draft->order - 1);
    return (draft->some & low) == draft->some >> half &&
           (draft->full & low) == draft->full >> half &&
           memcmp(draft->mixed, draft->mixed + draft->count / 2,
                  draft->count / 2 * sizeof *draft->mixed) == 0;
}

int draft_reduce(struct draft *draft)
{
    while (draft->order && halves_are_equal(draft)) {
        draft->order--;
        draft->some &= all_words(draft->order);
        draft->full &= all_words(draft->order);
        draft->count /= 2;
    }
    if (draft->order)
        return WORD_BITS + draft->order;
    int bits = draft->count ? WORD_BITS : 0;
    while (bits &&
           !((draft->mixed[0] ^ draft->mixed[0] << (1 << (bits - 1))) & ROWS_WITH[bits - 1]))
        bits--;
    return bits;
}
