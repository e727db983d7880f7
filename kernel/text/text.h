/* What the rest of the kernel uses of this folder, beyond the calls in ramify.h: parsing numbers,
 * and quoting and correcting what a user typed. */
#ifndef KERNEL_TEXT_TEXT_H
#define KERNEL_TEXT_TEXT_H

#include "kernel/ramify.h"

#define TEXT_BLANKS " \t"
#define TEXT_SEPARATORS " \t,;"
#define TEXT_LARGEST_WHOLE (INT64_C(1) << 53)

/* Removes `characters` from both ends, in place. */
char *text_trim(char *string, const char *characters);
/* The next quote that is not doubled, or NULL. */
char *text_closing_quote(char *opening);
/* Like ramify_text_integer(), but it takes 1e6 too, and nothing that a double would round. */
bool text_whole(const char *text, double *number);

/* A copy that is short and printable enough to quote in a one-line message. */
const char *text_excerpt(ramify_setup *setup, const char *string);

/* The search for the name that a user most likely meant. Start with `typed` alone set. */
struct suggestion {
    const char *typed;
    const char *name; /* NULL while none is near enough */
    int distance;
};

void suggestion_consider(struct suggestion *suggestion, const char *name);

#endif
