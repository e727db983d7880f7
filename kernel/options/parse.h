/* Parsing the command line and the config files. */
#ifndef KERNEL_OPTIONS_PARSE_H
#define KERNEL_OPTIONS_PARSE_H

#include <stdio.h>

#include "kernel/options/options.h"

/* Adds a table of options, whose offsets are into `values`. */
void options_add(struct options *options, const struct option_row *table, void *values);
/* Returns false after --help or --version, which it prints to `out` unless that is NULL. It leaves
 * through ramify_refuse() on bad input. */
bool options_parse(struct options *options, int argc, char **argv, FILE *out);
/* Says that further settings will come from a saved run. */
void options_expect_restore(struct options *options);
/* Parses a parameter's value, which may be NULL, as if it had been typed, and stores it. */
void options_set_parameter(struct options *options, int parameter, const char *text, bool given);

#endif
