/* The cleaning and the checks that lines of text and rows of a table have in common. */
#ifndef KERNEL_TEXT_LINES_H
#define KERNEL_TEXT_LINES_H

#include "kernel/ramify.h"

/* Drops byte-order marks, which joined files have in the middle too, and zero-width spaces, and
 * makes no-break spaces plain: nobody can see these in an editor. */
void text_remove_invisible(char *string);
/* The bytes do not show which legacy code page a file is in, so a string that is not UTF-8 is
 * refused. In a comment the meaning does not matter, and each bad byte becomes a question mark. */
char *text_require_utf8(ramify_text *text, char *string, bool comment);
/* A spreadsheet formula that failed leaves an error such as #N/A in its cell. Taking that for the
 * start of a comment would silently drop the rest of the row, so it is refused. */
void text_refuse_error_cell(ramify_text *text, const char *cell);

#endif
