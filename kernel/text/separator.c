/* Each row of a sample is cut into words at every possible separator. A candidate must divide at
 * least half of the rows that have several words. Of those that do, the one that divides most rows
 * and leaves most numbers in cells of their own wins: so `1;2;0,5` has semicolons, and `1,2,a;b`
 * has commas. If none does, spaces separate the cells. */
#include "kernel/text/separator.h"

#include <string.h>

#include "kernel/base/memory.h"

enum { SAMPLE_ROWS = 200 }; /* enough to outvote any title, and quick for a huge file */

struct candidate {
    char separator;
    size_t divided, undivided; /* rows */
    size_t numbers;
    size_t width; /* the cells of the last row that it divided */
};

/* Whether the gap before word `i` holds this character. */
static bool gap_holds(const struct record *words, size_t i, char character)
{
    const char *start = words->cells[i - 1].end;
    return memchr(start, character, (size_t)(words->cells[i].start - start));
}

/* A tab beside a comma or a semicolon only lines up the columns. */
static bool gap_divides(const struct record *words, size_t i, char separator)
{
    return gap_holds(words, i, separator) &&
           (separator != '\t' || !(gap_holds(words, i, ',') || gap_holds(words, i, ';')));
}

/* Whether the row is spaced, whatever else it holds: its first cell would hold two numbers, as in
 * `1 2 0,5`, or it has only numbers and a space divides two of them. */
static bool spaces_divide(const struct record *words, size_t i, bool first_cell)
{
    return (first_cell || record_numbers(words) == words->count) && gap_holds(words, i, ' ') &&
           !gap_holds(words, i, ',') && !gap_holds(words, i, ';') &&
           span_is_number(words->cells[i - 1]) && span_is_number(words->cells[i]);
}

static void weigh(struct candidate *candidate, const struct record *words)
{
    size_t numbers = 0;
    size_t cells = 0;
    size_t first = 0;
    bool spaced = false;
    for (size_t i = 1; i <= words->count; i++) {
        if (i == words->count || gap_divides(words, i, candidate->separator)) {
            struct span cell = {words->cells[first].start, words->cells[i - 1].end, false};
            numbers += span_is_number(cell);
            cells++;
            first = i;
        } else {
            spaced |= spaces_divide(words, i, cells == 0);
        }
    }
    /* A row that matches the one above may have a space in a number, as in `1 000;7;12`. */
    if (cells > 1 && (!spaced || cells == candidate->width)) {
        candidate->width = cells;
        candidate->divided++;
        candidate->numbers += numbers;
    } else if (!words->comment || /* what looks like a comment may be the rest of a note */
               !memchr(words->comment, candidate->separator,
                       (size_t)(words->end - words->comment))) {
        candidate->undivided++;
    }
}

/* NetworkX ends a spaced row with a dictionary, whose commas divide nothing. */
static void drop_attributes(struct record *words)
{
    for (size_t i = 2; i < words->count; i++)
        if (*words->cells[i].start == '{' && words->cells[i].start == words->cells[i - 1].end + 1 &&
            gap_holds(words, i, ' '))
            words->count = i;
}

/* Whether only spaces divide the first `count` words. */
static bool spaced_up_to(const struct record *words, size_t count)
{
    const char *start = words->cells[0].start;
    return words->count >= count - 1 &&
           start + strcspn(start, "\t;,\n") >= words->cells[MIN(count, words->count) - 1].start;
}

/* If spaces divide a header that ends with a column of notes, and the next row too, then any commas
 * belong to the notes. */
static bool heads_spaced_notes(const struct record *words)
{
    return words->count > 2 && span_heads_notes(words->cells[words->count - 1]) &&
           spaced_up_to(words, words->count);
}

char separator_detect(struct record *record, char *table)
{
    /* The one that is least likely to be part of a cell comes first, and wins a tie. */
    struct candidate candidates[] = {{.separator = '\t'}, {.separator = ';'}, {.separator = ','}};
    const size_t count = sizeof candidates / sizeof *candidates;
    size_t spaced_header = 0; /* its number of words, if the last row was one */
    for (size_t rows = 0; *table && rows < SAMPLE_ROWS;) {
        record_scan(record, table, RECORD_SPACED, 0);
        table = record->end + (*record->end != '\0');
        drop_attributes(record);
        if (spaced_header && record->count > 0 && spaced_up_to(record, spaced_header))
            return RECORD_SPACED;
        if (record->count > 0)
            spaced_header = rows == 0 && heads_spaced_notes(record) ? record->count : 0;
        rows += record->count > 0;
        for (size_t i = 0; i < count && record->count > 1; i++)
            weigh(&candidates[i], record);
    }
    char best = RECORD_SPACED;
    size_t best_score = 0;
    for (size_t i = 0; i < count; i++) {
        const struct candidate *candidate = &candidates[i];
        size_t score = candidate->divided + candidate->numbers;
        if (candidate->divided >= candidate->undivided && score > best_score) {
            best = candidate->separator;
            best_score = score;
        }
    }
    return best;
}
