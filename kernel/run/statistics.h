/* The statistics of a run, as JSON. Each rank describes itself, and rank 0 adds them up. */
#ifndef KERNEL_RUN_STATISTICS_H
#define KERNEL_RUN_STATISTICS_H

#include "kernel/run/state.h"

/* Ends the time that counts as the run's, if it has not ended yet. */
void statistics_stop_clock(struct rank *rank);
/* At the end of each run: adds its figures to the rank's. */
void statistics_collect(struct rank *rank);
/* From the figures and the results' outcomes. The list of scenarios is left empty. */
json_t *statistics_build(struct rank *rank);
/* The little that is known when the kernel itself could not go on. */
json_t *statistics_of_failure(struct rank *rank);

#endif
