/* Puts into words the doubtful values that handlers have given to the kernel. */
#ifndef KERNEL_OUTPUT_WARNINGS_H
#define KERNEL_OUTPUT_WARNINGS_H

#include "kernel/output/scenario.h"

/* An array with one message for each topic that came up: about the earliest case that a scenario
 * reached before any failure, which is the same in every mode. */
json_t *warnings_describe(const struct output *output, const struct scenario_list *scenarios);

#endif
