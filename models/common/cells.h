/* Splits the rows of a table that may hold names. A spreadsheet does not quote a name for its
 * spaces, and writes nothing for an empty cell, so ramify_text_field() would shift its columns. */
#ifndef MODELS_COMMON_CELLS_H
#define MODELS_COMMON_CELLS_H

#include <ramify.h>
#include <string.h>

/* Starts as zeros, and serves all the rows of a file. */
struct cells {
    char *cursor;
    char separator; /* of the last row that had one */
    bool spaced;    /* this row has none, so spaces separate its cells */
};

/* The first `separator` outside quotes, or NULL. */
static inline char *cells_find(char *row, char separator)
{
    for (bool quoted = false; *row; row++) {
        quoted ^= *row == '"';
        if (!quoted && *row == separator)
            return row;
    }
    return NULL;
}

static inline char *cells_trim(char *text, const char *trailing)
{
    text += strspn(text, " \t");
    for (size_t end = strlen(text); end > 0 && strchr(trailing, text[end - 1]); end--)
        text[end - 1] = '\0';
    return text;
}

/* Whether the text before `end` is several numbers, or runs into NetworkX's `{attributes}`. */
static inline bool cells_are_several(const char *row, const char *end)
{
    size_t number = strspn(row, "0123456789.");
    size_t gap = strspn(row + number, " \t,;");
    if (number && row + number + gap < end && row + strspn(row, "0123456789.+-eE \t,;") >= end)
        return gap > 0;
    const char *brace = strstr(row, " {");
    return brace && brace < end;
}

/* The file's separator if the row has it. Otherwise the one that is least likely to be text. */
static inline const char *cells_first_separator(char *row, char usual)
{
    const char *at = cells_find(row, usual);
    for (const char *next = "\t;,"; !at && *next; next++) {
        at = cells_find(row, *next);
        if (at && *at == '\t' && (strchr(",;", at[-1]) || strchr(",;", at[1])))
            at = NULL; /* it only lines up the columns */
    }
    return at;
}

static inline void cells_start(struct cells *cells, char *row)
{
    cells->cursor = cells_trim(row, " \t,;");
    const char *at = cells_first_separator(cells->cursor, cells->separator);
    cells->spaced = !at || cells_are_several(cells->cursor, at);
    if (!cells->spaced)
        cells->separator = *at;
}

/* The next cell, which may be empty, or NULL. Tabs line up columns, so a run of them is one. */
static inline char *cells_next(struct cells *cells)
{
    if (cells->spaced || !cells->cursor)
        return ramify_text_field(&cells->cursor);
    char *cell = cells->cursor + strspn(cells->cursor, " \t");
    cells->cursor = cells_find(cell, cells->separator);
    if (cells->cursor)
        *cells->cursor++ = '\0';
    size_t length = strlen(cells_trim(cell, " \t"));
    if (length < 2 || cell[0] != '"' || cell[length - 1] != '"')
        return cell;
    char *quoted = cell;
    ramify_text_field(&quoted); /* removes the quotes in place */
    return cell;
}

#endif
