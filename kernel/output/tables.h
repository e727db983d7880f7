/* Writing what is left of a study's tables and log lines at its end, and its summary file and
 * statistics. A write that fails is an error of the run. */
#ifndef KERNEL_OUTPUT_TABLES_H
#define KERNEL_OUTPUT_TABLES_H

#include "kernel/output/results.h"
#include "kernel/output/writer.h"

/* Writes each table's heading and removes it again, so that a full disk shows before the run. */
void tables_try(struct output *output, struct destination *to);
/* No table appears unless all are whole. All give up once output_is_interrupted(). This one takes
 * the rows from the run's spools. */
void tables_write(struct writer *writer, const struct scenario_list *scenarios);
/* This one takes them from the parcels, after results_unpack(). */
void tables_write_results(struct writer *writer, struct results *results);
/* Before either, with parts: adds a run's records to this rank's files. */
void tables_write_part(struct writer *writer, const struct scenario_list *scenarios);
/* Whether a scenario has the lines of this kind that were streamed. */
bool tables_has_streamed(const struct writer *writer, enum line_kind kind,
                         const struct answer_table *answers, struct path path);
/* If this one fails, the run fails only once its statistics are written too. */
void tables_write_summary(struct output *output, const struct results *results,
                          struct destination *to);
/* `frame` is from listing_frame(). */
void tables_write_statistics(struct output *output, const char *frame,
                             const struct results *results, struct destination *to);

#endif
