/* What a run prints at its end, made from its statistics and outcomes. */
#ifndef KERNEL_OUTPUT_SUMMARY_H
#define KERNEL_OUTPUT_SUMMARY_H

#include "kernel/output/results.h"

enum { MOST_ERRORS = 10 }; /* scenarios whose errors of one kind are printed */

/* Prints the warnings, and the errors of scenarios that failed other than by a crash. Returns
 * whether there were any such. */
bool summary_print_errors(struct console *console, const json_t *statistics,
                          const struct outcomes *outcomes);
/* `saved_in` is the folder to resume from, if the run stopped at a checkpoint. `file` is that of
 * --summary, if any. */
void summary_print(FILE *out, const struct model *model, const json_t *statistics,
                   const struct results *results, const char *saved_in, const char *file);

#endif
