/* What a run prints at its end, made from its statistics. */
#ifndef KERNEL_OUTPUT_SUMMARY_H
#define KERNEL_OUTPUT_SUMMARY_H

#include <jansson.h>

#include "kernel/base/console.h"
#include "kernel/model/model.h"

/* Prints the warnings, and the failed scenarios' errors. Returns whether any scenario failed. */
bool summary_print_errors(struct console *console, const json_t *statistics);
/* `saved_in` is the folder to resume from, if the run stopped at a checkpoint. */
void summary_print(FILE *out, const struct model *model, const json_t *statistics,
                   const char *saved_in);

#endif
