/* Removes the empty cells of a table that only lay it out. */
#ifndef KERNEL_TEXT_PADDING_H
#define KERNEL_TEXT_PADDING_H

#include "kernel/ramify.h"

/* On entry each row still has the empty cells at its end. */
void padding_remove(ramify_csv *csv);

#endif
