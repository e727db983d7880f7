/* The part of set-up that readers of input need: memory that lasts for the run, messages for the
 * user, and a way to refuse the input. */
#ifndef KERNEL_BASE_SETUP_H
#define KERNEL_BASE_SETUP_H

#include <setjmp.h>

#include "kernel/ramify.h"

struct setup_lines {
    char **items;
    size_t count;
};

struct ramify_setup {
    jmp_buf escape; /* where ramify_refuse() goes */
    char *refusal;  /* its message */
    struct setup_lines notes, warnings; /* kept on every rank, and printed by rank 0 */
    struct setup_block *blocks;
    struct rank *rank;
};

/* Formats into memory that lasts for the run. */
char *setup_format(ramify_setup *setup, const char *format, ...) RAMIFY_PRINTF(2, 3);
/* Frees everything that ramify_setup_array() gave out. */
void setup_release(ramify_setup *setup);

#endif
