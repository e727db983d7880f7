/* The names of all options, and --help. */
#ifndef KERNEL_OPTIONS_TABLE_H
#define KERNEL_OPTIONS_TABLE_H

#include <stdio.h>

#include "kernel/options/options.h"

/* Call it after the kernel's options have been added. It refuses a bad declaration. */
void table_add_parameter(struct options *options, const ramify_parameter *parameter,
                         option_reader *read, void *field);
/* The option with this exact name. Any other name is refused. */
const struct option_entry *table_find(const struct options *options, const char *name);
/* The name that was most likely meant, or NULL. */
const char *table_suggest(const struct options *options, const char *typed);
void table_print_help(const struct options *options, FILE *out);

#endif
