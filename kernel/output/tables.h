/* Writing a run's tables, log lines and statistics. Only rank 0 does. A write that fails is an
 * error of the run. */
#ifndef KERNEL_OUTPUT_TABLES_H
#define KERNEL_OUTPUT_TABLES_H

#include "kernel/output/destination.h"
#include "kernel/output/results.h"

/* Writes each table's heading and removes it again, so that a full disk shows before the run. */
void tables_try(struct output *output, struct destination *to);
/* No table appears unless all are whole. All give up once output_is_interrupted(). This one takes
 * the rows from the run's spool. */
void tables_write(struct output *output, const struct scenario_list *scenarios,
                  struct destination *to);
/* This one takes them from the parcels, after results_unpack(). */
void tables_write_results(struct output *output, struct results *results, struct destination *to);
/* The arguments in the middle are those of listing_write(). */
void tables_write_statistics(struct output *output, const char *frame,
                             const struct outcomes *outcomes, struct destination *to);

#endif
