/* What rank 0 tells the user at the end: the tables, the log lines, the summary and the statistics.
 */
#ifndef KERNEL_RUN_REPORT_H
#define KERNEL_RUN_REPORT_H

#include "kernel/run/state.h"

/* Once every rank's results and figures have arrived. */
void report_results(struct rank *rank);
/* When some rank cannot go on. */
void report_error(struct rank *rank, int status);

#endif
