/* From a command line to a rank that is ready to make its LPs. */
#ifndef KERNEL_RUN_START_H
#define KERNEL_RUN_START_H

#include "kernel/run/state.h"

/* Options, the model's set-up, the partition. Whatever is refused becomes the console's error. */
void start_set_up(struct rank *rank, int argc, char **argv);

#endif
