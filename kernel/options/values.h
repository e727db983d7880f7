/* Parses and range-checks the values of options. Each function refuses a bad `text`, and names the
 * option `name` when it does. */
#ifndef KERNEL_OPTIONS_VALUES_H
#define KERNEL_OPTIONS_VALUES_H

#include "kernel/options/options.h"

RAMIFY_NORETURN void option_refuse(const struct options *options, const char *format, ...)
    RAMIFY_PRINTF(2, 3);

/* Readers for fields of the types bool, double (twice), uint32_t, uint64_t (twice) and const char
 * *. */
option_reader option_flag, option_positive, option_not_negative, option_count, option_size,
    option_seed, option_text;
/* The index of `text` in `words`, which ends with NULL. */
int option_word(const struct options *options, const char *name, const char *text,
                const char *const *words);
/* The path of a file that every rank will read. It is noted among the inputs. */
const char *option_input(struct options *options, const char *name, const char *text);
/* The number that `text` gives a model's parameter; 0 for text and files. */
double option_parameter(struct options *options, int parameter, const char *text);

#endif
