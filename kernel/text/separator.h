/* Tells from the first rows of a table what separates its cells. */
#ifndef KERNEL_TEXT_SEPARATOR_H
#define KERNEL_TEXT_SEPARATOR_H

#include "kernel/text/record.h"

/* A tab, a semicolon, a comma or RECORD_SPACED. `record` is scratch space. */
char separator_detect(struct record *record, char *table);

#endif
