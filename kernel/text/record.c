#include "kernel/text/record.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "kernel/base/setup.h"
#include "kernel/text/text.h"

enum { LONGEST_NOTES_HEADING = 16 }; /* bytes, with room for punctuation */

static bool among(char character, const char *set)
{
    while (*set && *set != character)
        set++;
    return *set != '\0';
}

static bool ends_line(char character)
{
    return character == '\n' || character == '\0';
}

static bool separates(char character, char separator)
{
    return separator == RECORD_SPACED ? among(character, TEXT_SEPARATORS) : character == separator;
}

static char *skip_blanks(char *at, char separator)
{
    while (among(*at, TEXT_BLANKS) && !separates(*at, separator))
        at++;
    return at;
}

bool span_is_number(struct span span)
{
    for (const char *at = span.start; at < span.end; at++)
        if (!isdigit((unsigned char)*at) && !among(*at, at == span.start ? "+-." : "+-.,eE"))
            return false;
    return span.start < span.end && isdigit((unsigned char)span.end[-1]);
}

bool span_heads_notes(struct span span)
{
    char heading[LONGEST_NOTES_HEADING];
    int length =
        snprintf(heading, sizeof heading, "%.*s", (int)(span.end - span.start), span.start);
    return length < (int)sizeof heading && ramify_csv_is_heading(heading, RAMIFY_CSV_NOTES);
}

static struct span trimmed(char *start, char *end, const char *characters)
{
    while (end > start && among(end[-1], characters))
        end--;
    return (struct span){start, end, false};
}

/* Whether the mark at `at`, in the unquoted cell at `start`, begins a comment. RFC 4180 has no
 * comments, so a spreadsheet does not quote `C#`, `Room #4` or `50%`, and these must stay whole. */
static bool starts_comment(char *start, char *at, char separator)
{
    if (separator == RECORD_SPACED || at == start)
        return true;
    if (span_is_number(trimmed(start, at, TEXT_SEPARATORS)))
        return *at != '%' || !isdigit((unsigned char)at[-1]);
    return among(at[-1], TEXT_BLANKS) && !isdigit((unsigned char)at[1]);
}

/* Both scanners return the position after the cell: a separator, a mark or the end of the line. */
static char *scan_plain(struct span *cell, char *start, char separator, const char *marks)
{
    char *at = start;
    while (!ends_line(*at) && !separates(*at, separator) &&
           !(among(*at, marks) && starts_comment(start, at, separator)))
        at++;
    /* Some programs end each row with a semicolon, whatever separates its cells. */
    *cell = trimmed(start, at, separates(*at, separator) ? TEXT_BLANKS : TEXT_SEPARATORS);
    return at;
}

/* Returns NULL if the quotes do not enclose a cell. If they close on the same line, as in
 * `"fast" unit`, they are only text. */
static char *scan_quoted(struct record *record, struct span *cell, char *start, char separator)
{
    char *quote = text_closing_quote(start);
    if (quote) {
        *cell = (struct span){start + 1, quote, true};
        char *after = skip_blanks(quote + 1, separator);
        if (separates(*after, separator))
            return after;
        after += strspn(after, TEXT_SEPARATORS);
        if (ends_line(*after) || among(*after, record->marks))
            return after;
    }
    record->unclosed |= !quote || memchr(start, '\n', (size_t)(quote - start));
    return NULL;
}

void record_scan(struct record *record, char *start, char separator, size_t literal)
{
    record->count = 0;
    record->delimited = record->unclosed = false;
    char *at = start;
    for (;; at++) {
        at = separator == RECORD_SPACED ? at + strspn(at, TEXT_SEPARATORS)
                                        : skip_blanks(at, separator);
        if (separator == RECORD_SPACED && (ends_line(*at) || among(*at, record->marks)))
            break;
        const char *marks = record->count < literal ? "" : record->marks;
        struct span *cell = SETUP_APPEND(record->setup, record->cells, record->count);
        char *after = *at == '"' ? scan_quoted(record, cell, at, separator) : NULL;
        at = after ? after : scan_plain(cell, at, separator, marks);
        if (!separates(*at, separator))
            break;
        record->delimited = true;
    }
    record->comment = ends_line(*at) ? NULL : at;
    record->end = strchrnul(at, '\n');
}

size_t record_numbers(const struct record *record)
{
    size_t numbers = 0;
    for (size_t i = 0; i < record->count; i++)
        numbers += span_is_number(record->cells[i]);
    return numbers;
}
