/* The part of set-up that readers of input need: memory that lasts for the run, messages for the
 * user, and a way to refuse the input. */
#ifndef KERNEL_BASE_SETUP_H
#define KERNEL_BASE_SETUP_H

#include <setjmp.h>

#include "kernel/base/unwinder.h"

struct setup_lines {
    char **items;
    size_t count;
};

struct ramify_setup {
    jmp_buf escape;                     /* where ramify_refuse() goes */
    char *refusal;                      /* its message */
    struct setup_lines notes, warnings; /* kept on every rank, and printed by rank 0 */
    struct unwinder unwinder;
    struct setup_block *blocks;
    struct model *model; /* what the declarations go into; opaque to this layer */
};

/* What the options say of one of the model's parameters. */
struct parameter_value {
    const char *text; /* as typed, or the default; NULL if there is neither */
    double number;
    bool given;
};

/* Passes on the refusal that has been made. */
_Noreturn void setup_leave(ramify_setup *setup);
/* Whether a name can go into file names, options and scenario names as it is. */
bool setup_allows_name(const char *name);
/* Formats into memory that lasts for the run. */
char *setup_format(ramify_setup *setup, const char *format, ...) RAMIFY_PRINTF(2, 3);
/* Returns `items`, which is NULL or from ramify_setup_array(), with room for one beyond `count`. */
void *setup_grow(ramify_setup *setup, void *items, size_t count, size_t size);
/* The place for one more item in such an array. Earlier pointers into it go stale. */
#define SETUP_APPEND(setup, items, count)                                                          \
    ((items) = setup_grow(setup, items, (size_t)(count), sizeof *(items)), &(items)[(count)++])
/* Frees everything that ramify_setup_array() gave out. */
void setup_release(ramify_setup *setup);

#endif
