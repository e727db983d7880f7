/* Compressed truth tables, which are the leaves of the diagrams.
 *
 * A table has a row, of one bit, for each number below some power of two. Rows are packed into 2^n
 * words, where n is the table's order, and a table of fewer rows is repeated to fill its word. The
 * sets of a study hold few scenarios, nearly all, or a range, so most words only continue the last
 * row before them. A table lists the other words, as if a 0 came before its first row. */
#ifndef CLONE_TRUTH_H
#define CLONE_TRUTH_H

#include <stdbool.h>

#include "kernel/base/memory.h"

enum {
    WORD_BITS = 5, /* of a row's number, which select the row within its word */
    WORD_ROWS = 1 << WORD_BITS,
    /* A longer table is split, so that a small change to a large set shares most of it. Any set of
     * up to 4,096 options fits. */
    MOST_ENTRIES = 128
};

/* A word's index in the high half, and the word in the low half. A table is an array of these by
 * rising index, which ends with any value that has END_OF_TABLE set. */
typedef uint64_t truth_entry;
#define END_OF_TABLE ((truth_entry)1 << 63)

struct truth {
    const truth_entry *entries;
    uint32_t count;
    int order;
};

/* A table under construction. */
struct draft {
    uint32_t count;
    int order;
    truth_entry entries[2 * MOST_ENTRIES + 2];
};

enum operation { INTERSECT, UNITE, SUBTRACT };

HOT uint32_t entry_index(truth_entry entry)
{
    return (uint32_t)(entry >> 32);
}

/* The words that follow this one until the next entry. */
HOT uint32_t continuation(uint32_t word)
{
    return (uint32_t)((int32_t)word >> 31);
}

HOT uint32_t combine_words(enum operation operation, uint32_t a, uint32_t b)
{
    return operation == INTERSECT ? a & b : operation == UNITE ? a | b : a & ~b;
}

/* The mask of a word's first 2^`bits` rows. */
HOT uint32_t first_rows(int bits)
{
    return UINT32_MAX >> (WORD_ROWS - (1 << bits));
}

/* The number of entries up to and including this index. The search does not branch on them. */
HOT uint32_t truth_rank(struct truth table, uint32_t index)
{
    const truth_entry *low = table.entries;
    for (uint32_t left = table.count; left > 1; left -= left / 2)
        low += entry_index(low[left / 2]) <= index ? left / 2 : 0;
    return (uint32_t)(low - table.entries) + (entry_index(*low) <= index);
}

/* The word at an index, given its rank. */
HOT uint32_t truth_word_at(struct truth table, uint32_t index, uint32_t rank)
{
    truth_entry entry = rank ? table.entries[rank - 1] : 0;
    return entry_index(entry) == index ? (uint32_t)entry : continuation((uint32_t)entry);
}

HOT uint32_t truth_word(struct truth table, uint32_t index)
{
    return truth_word_at(table, index, truth_rank(table, index));
}

/* Where the continuation of an entry ends. */
HOT uint32_t truth_next_index(struct truth table, uint32_t place)
{
    return MIN(entry_index(table.entries[place + 1]), 1U << table.order);
}

HOT void draft_begin(struct draft *draft, int order)
{
    draft->count = 0;
    draft->order = order;
    draft->entries[0] = END_OF_TABLE;
}

/* Words must be added by rising index. Those that are left out continue the one before. */
HOT void draft_add(struct draft *draft, uint32_t index, uint32_t word)
{
    uint32_t before = draft->count ? (uint32_t)draft->entries[draft->count - 1] : 0;
    if (word == continuation(before))
        return;
    draft->entries[draft->count++] = (truth_entry)index << 32 | word;
    draft->entries[draft->count] = END_OF_TABLE;
}

HOT struct truth draft_table(const struct draft *draft)
{
    return (struct truth){draft->entries, draft->count, draft->order};
}

HOT bool truth_equal(struct truth a, struct truth b)
{
    if (a.count != b.count)
        return false;
    for (uint32_t i = 0; i < a.count; i++)
        if (a.entries[i] != b.entries[i])
            return false;
    return true;
}

/* The table with every row set, or with none. */
struct truth truth_constant(bool set, int order);
/* Whether an intersection or a difference of two tables of one order has any row. */
bool truth_any(enum operation operation, struct truth a, struct truth b);

/* Over 64 equal blocks of a table, or its words if it has fewer: those that may have a row set, and
 * some that have all set. */
struct outline {
    uint64_t some, full;
};

struct outline truth_outline(struct truth table);

/* The result of an operation on two tables of one order, with up to MOST_ENTRIES each. */
void draft_combine(struct draft *draft, enum operation operation, struct truth a, struct truth b);
/* The difference and the intersection, in one pass. */
void draft_split(struct draft *outside, struct draft *inside, struct truth a, struct truth b);
/* The 2^`bits` rows of a table from `first`, which is a multiple of that. */
void draft_slice(struct draft *draft, struct truth table, uint32_t first, int bits);
/* A table of 2^`bits` rows, from its halves, each repeated if it has too few words. Returns false
 * if that takes more than MOST_ENTRIES. */
bool draft_join(struct draft *draft, const struct truth halves[2], int bits);
/* Halves the table for as long as its halves are equal. Returns the number of low bits of a row's
 * number on which the table depends. */
int draft_reduce(struct draft *draft);

#endif
