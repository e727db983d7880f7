#include "clone/truth.h"

/* For each bit of a row's number, the rows of a word in which that bit is 1. */
static const uint32_t ROWS_WITH[WORD_BITS] = {0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00,
                                              0xffff0000};

struct truth truth_constant(bool set, int order)
{
    static const truth_entry entries[] = {UINT32_MAX, END_OF_TABLE};
    return (struct truth){entries + !set, set, order};
}

struct cursor {
    const truth_entry *next;
    uint32_t word; /* the last that was read */
};

struct writer {
    truth_entry *next;
    uint32_t usual; /* the word that needs no entry */
};

/* The words of two tables at the first index where either has an entry left. */
struct column {
    truth_entry at; /* the index, in its place in an entry */
    uint32_t a, b;
};

/* Which table has the next entry cannot be predicted, so this does not branch on it. */
HOT uint32_t read_word(struct cursor *cursor, truth_entry entry, bool listed)
{
    uint32_t usual = continuation(cursor->word);
    cursor->next += listed;
    return cursor->word = usual ^ (((uint32_t)entry ^ usual) & -(uint32_t)listed);
}

/* Returns false at the end of both. */
HOT bool read_column(struct cursor *a, struct cursor *b, struct column *column)
{
    truth_entry x = *a->next, y = *b->next;
    if (x & y & END_OF_TABLE)
        return false;
    column->at = MIN(x, y) & ~(truth_entry)UINT32_MAX;
    column->a = read_word(a, x, entry_index(x) <= entry_index(y));
    column->b = read_word(b, y, entry_index(y) <= entry_index(x));
    return true;
}

bool truth_any(enum operation operation, struct truth a, struct truth b)
{
    struct cursor x = {a.entries, 0}, y = {b.entries, 0};
    uint32_t flip = operation == SUBTRACT ? UINT32_MAX : 0;
    for (struct column column; read_column(&x, &y, &column);)
        if (column.a & (column.b ^ flip))
            return true;
    return false;
}

struct outline truth_outline(struct truth table)
{
    enum { BLOCK_BITS = 6 };
    int shift = MAX(table.order - BLOCK_BITS, 0);
    uint64_t listed = 0, ends_set = 0, all = UINT64_MAX >> (64 - (1 << (table.order - shift)));
    uint32_t before = 0;
    for (uint32_t i = 0; i < table.count; i++) {
        uint32_t block = entry_index(table.entries[i]) >> shift, word = (uint32_t)table.entries[i];
        listed |= (uint64_t)1 << block;
        ends_set ^= (uint64_t)((int64_t)(int32_t)(word ^ before) >> 63) << block;
        before = word;
    }
    return (struct outline){(ends_set | listed) & all, ends_set & ~listed & all};
}

/* Writes a word, and keeps it only if it is not the usual one. That too is unpredictable. */
HOT void write_word(struct writer *writer, truth_entry at, uint32_t word)
{
    *writer->next = at | word;
    writer->next += word != writer->usual;
    writer->usual = continuation(word);
}

HOT void finish_draft(struct draft *draft, struct writer writer, int order)
{
    *writer.next = END_OF_TABLE;
    draft->count = (uint32_t)(writer.next - draft->entries);
    draft->order = order;
}

HOT void combine(struct draft *draft, enum operation operation, struct truth a, struct truth b)
{
    struct cursor x = {a.entries, 0}, y = {b.entries, 0};
    struct writer result = {draft->entries, 0};
    for (struct column column; read_column(&x, &y, &column);)
        write_word(&result, column.at, combine_words(operation, column.a, column.b));
    finish_draft(draft, result, a.order);
}

void draft_split(struct draft *outside, struct draft *inside, struct truth a, struct truth b)
{
    struct cursor x = {a.entries, 0}, y = {b.entries, 0};
    struct writer out = {outside->entries, 0}, in = {inside->entries, 0};
    for (struct column column; read_column(&x, &y, &column);) {
        write_word(&out, column.at, column.a & ~column.b);
        write_word(&in, column.at, column.a & column.b);
    }
    finish_draft(outside, out, a.order);
    finish_draft(inside, in, a.order);
}

void draft_combine(struct draft *draft, enum operation operation, struct truth a, struct truth b)
{
    if (operation == INTERSECT)
        combine(draft, INTERSECT, a, b);
    else if (operation == UNITE)
        combine(draft, UNITE, a, b);
    else
        combine(draft, SUBTRACT, a, b);
}

void draft_slice(struct draft *draft, struct truth table, uint32_t first, int bits)
{
    uint32_t start = first >> WORD_BITS, rank = truth_rank(table, start);
    uint32_t word = truth_word_at(table, start, rank);
    draft_begin(draft, MAX(bits - WORD_BITS, 0));
    word = word >> first % WORD_ROWS & first_rows(MIN(bits, WORD_BITS));
    for (; bits < WORD_BITS; bits++)
        word |= word << (1 << bits);
    draft_add(draft, 0, word);
    for (; entry_index(table.entries[rank]) < start + (1U << draft->order); rank++)
        draft_add(draft, entry_index(table.entries[rank]) - start, (uint32_t)table.entries[rank]);
}

bool draft_join(struct draft *draft, const struct truth halves[2], int bits)
{
    draft_begin(draft, MAX(bits - WORD_BITS, 0));
    if (bits <= WORD_BITS) {
        uint32_t upper = ROWS_WITH[bits - 1];
        draft_add(draft, 0,
                  (truth_word(halves[0], 0) & ~upper) | (truth_word(halves[1], 0) & upper));
        return true;
    }
    for (uint32_t start = 0; start < 1U << draft->order && draft->count <= MOST_ENTRIES;) {
        struct truth half = halves[start >> (draft->order - 1)];
        if (entry_index(*half.entries))
            draft_add(draft, start, 0);
        for (uint32_t i = 0; i < half.count; i++)
            draft_add(draft, start + entry_index(half.entries[i]), (uint32_t)half.entries[i]);
        start += 1U << half.order;
    }
    return draft->count <= MOST_ENTRIES;
}

/* One word and its counterpart nearly always show that the halves differ. */
static bool try_to_halve(struct draft *draft)
{
    struct truth table = draft_table(draft);
    truth_entry probe = draft->entries[draft->count / 2];
    uint32_t half = 1U << (draft->order - 1);
    if (draft->count && truth_word(table, entry_index(probe) ^ half) != (uint32_t)probe)
        return false;
    struct draft low, high;
    draft_slice(&low, table, 0, WORD_BITS + draft->order - 1);
    draft_slice(&high, table, half << WORD_BITS, WORD_BITS + draft->order - 1);
    if (!truth_equal(draft_table(&low), draft_table(&high)))
        return false;
    draft->order--;
    draft->count = low.count;
    draft->entries[low.count] = END_OF_TABLE;
    return true;
}

int draft_reduce(struct draft *draft)
{
    if (!draft->count || (draft->count == 1 && draft->entries[0] == UINT32_MAX))
        return 0;
    while (draft->order && try_to_halve(draft))
        continue;
    int bits = WORD_BITS + draft->order;
    uint32_t word = (uint32_t)draft->entries[0];
    while (bits && bits <= WORD_BITS && !((word ^ word << (1 << (bits - 1))) & ROWS_WITH[bits - 1]))
        bits--;
    return bits;
}
