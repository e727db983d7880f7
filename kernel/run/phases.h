/* The phases of a run, beyond rank_step(). */
#ifndef KERNEL_RUN_PHASES_H
#define KERNEL_RUN_PHASES_H

#include "kernel/run/state.h"

/* Ends the run with this exit status, as a round's result does. */
void phases_end(struct rank *rank, int status);

#endif
