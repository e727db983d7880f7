/* The files that a run leaves, and its log lines. Only rank 0 writes them. A write that fails is
 * the rank's trouble, and a table appears under its name only when it is whole. */
#ifndef KERNEL_RESULT_OUTPUT_H
#define KERNEL_RESULT_OUTPUT_H

#include "kernel/result/scenario.h"

/* Refuses a path that cannot be written, before the run starts. */
void output_prepare(struct rank *rank);
void output_write(struct rank *rank, const struct scenario_list *scenarios);
void output_write_statistics(struct rank *rank, const char *text);

#endif
