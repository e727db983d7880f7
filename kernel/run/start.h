/* From a command line to a rank that is ready to make its LPs. */
#ifndef KERNEL_RUN_START_H
#define KERNEL_RUN_START_H

#include "kernel/run/state.h"

/* Whatever these two refuse becomes the console's error. */
void start_parse(struct rank *rank, int argc, char **argv);
/* The places for results, the model's set-up, and the partition. */
void start_set_up(struct rank *rank);
/* Undoes on disk what set-up did, for a run that is refused before its first event. */
void start_withdraw(struct rank *rank);
/* Sets up a later run, for the rank's assignment. */
void start_again(struct rank *rank);
struct charter start_charter(const struct rank *rank);

#endif
