/* Writing a run's tables, log lines and statistics. Only rank 0 does. A write that fails is an
 * error of the run. */
#ifndef KERNEL_OUTPUT_TABLES_H
#define KERNEL_OUTPUT_TABLES_H

#include "kernel/output/destination.h"
#include "kernel/output/scenario.h"

/* Writes each table's heading and removes it again, so that a full disk shows before the run. */
void tables_try(struct output *output, struct destination *to);
/* No table appears unless all are whole. Both give up once output_is_interrupted(). */
void tables_write(struct output *output, const struct scenario_list *scenarios,
                  struct destination *to);
void tables_write_statistics(struct output *output, const char *text, struct destination *to);

#endif
