/* Text in a cell of the CSV files that a run writes. */
#ifndef KERNEL_BASE_CELL_H
#define KERNEL_BASE_CELL_H

#include "kernel/base/buffer.h"

/* A spreadsheet takes a cell that starts like this for a formula, unless an apostrophe stands
 * before it. */
static inline bool starts_formula(char first)
{
    return first && strchr("=+-@\t\r", first);
}

/* Appends the text, quoted and with that apostrophe where it needs them. */
void cell_append(struct buffer *line, const char *text);

#endif
