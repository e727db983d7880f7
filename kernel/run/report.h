/* What rank 0 tells the user at the end: the tables, the log lines, the summary and the statistics.
 */
#ifndef KERNEL_RUN_REPORT_H
#define KERNEL_RUN_REPORT_H

#include "kernel/run/state.h"

/* On a team's first rank: whether no rank has failed, and the run is not stopping at a checkpoint.
 */
bool report_has_results(struct rank *rank);
/* These return false after an error. The first needs all questions and endings, and the second
 * makes the outcomes of all batches. */
bool report_list_scenarios(struct rank *rank, struct scenario_list *scenarios);
bool report_unpack(struct rank *rank);
/* On a team's first rank, once all of a batch's results have arrived. Packs them into the parcel,
 * in the rank's store, for results_take(), and returns the number of scenarios. With
 * `finish.saved_in`, the batch is packed as unfinished. After an error the parcel is empty. */
size_t report_pack(struct rank *rank, struct parcel *parcel);
/* Once every rank's results and figures have arrived. Reports all that the results have taken, and
 * this run's own scenarios if `finish.has_scenarios`. */
void report_results(struct rank *rank);
/* The text that --stats writes, or NULL if nothing has been reported. The rank owns it. */
const char *report_statistics(struct rank *rank);
/* When some rank cannot go on. */
void report_error(struct rank *rank, int status);

#endif
