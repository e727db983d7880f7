/* Finds the cells of one CSV record, which is a line unless a quoted cell holds line breaks. The
 * text is not changed, so a record can be scanned again in another way. */
#ifndef KERNEL_TEXT_RECORD_H
#define KERNEL_TEXT_RECORD_H

#include "kernel/ramify.h"

#define RECORD_SPACED ' ' /* as a separator: any run of TEXT_SEPARATORS */

/* A cell without the blanks and quotes around it. Quotes inside it are still doubled. */
struct span {
    char *start, *end;
    bool quoted;
};

/* Start with the first two fields set. It can be used for any number of scans. */
struct record {
    ramify_setup *setup;
    const char *marks; /* the characters that start a comment */
    struct span *cells;
    size_t count;
    char *comment;  /* its mark, or NULL */
    char *end;      /* the line break or NUL that ends the record */
    bool delimited; /* the separator occurs outside quotes and comments */
    bool unclosed;  /* a quote opens a cell, and none closes it */
};

/* Scans the record at `start`. No comment starts in its first `literal` cells. */
void record_scan(struct record *record, char *start, char separator, size_t literal);
/* The number of cells that look like numbers. */
size_t record_numbers(const struct record *record);

/* Whether the cell looks like a number, with a decimal point or a decimal comma. */
bool span_is_number(struct span span);
/* Whether the cell is one of RAMIFY_CSV_NOTES. */
bool span_heads_notes(struct span span);

#endif
