/* The end of a run under --records parts. Rank 0 hears of everything but the records, and sends
 * back what the ranks need to list the scenarios. Each then adds its own records to its own files,
 * and says when it has. Of two replicas, CON writes for both. */
#ifndef KERNEL_RUN_PARTS_H
#define KERNEL_RUN_PARTS_H

#include "kernel/run/state.h"

void parts_init(struct rank *rank);
/* After the study's first round: refuses a folder that this rank does not share with rank 0. */
void parts_check_folder(struct rank *rank);
/* Call it once this rank has sent its results, or on the first rank, once all have arrived. Returns
 * true when this rank has written its records, or on the first rank, when all have. */
bool parts_step(struct rank *rank);

#endif
