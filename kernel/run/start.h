/* From a command line to LPs that are ready to run. */
#ifndef KERNEL_RUN_START_H
#define KERNEL_RUN_START_H

struct rank;

/* Options, the model's set-up, the partition. Whatever is refused becomes the rank's trouble. */
void start_set_up(struct rank *rank);
/* Once every rank is set up: makes this part's LPs and runs their init handlers. */
void start_lps(struct rank *rank);

#endif
