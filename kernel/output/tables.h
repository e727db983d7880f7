/* Writing a run's tables, log lines, summary file and statistics. Only rank 0 does. A write that
 * fails is an error of the run. */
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
/* If this one fails, the run fails only once its statistics are written too. */
void tables_write_summary(struct output *output, const struct results *results,
                          struct destination *to);
/* `frame` is from listing_frame(). */
void tables_write_statistics(struct output *output, const char *frame,
                             const struct results *results, struct destination *to);

#endif
