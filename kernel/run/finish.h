/* The end of a run. Each rank runs its finish handlers and streams its results to rank 0, so they
 * need no shared file system. Rank 0 writes them, but for the records under --records parts, and
 * one last round spreads the exit status. */
#ifndef KERNEL_RUN_FINISH_H
#define KERNEL_RUN_FINISH_H

#include "kernel/run/state.h"

void finish_init(struct rank *rank);
/* `saved_in` names the folder if the run stops at a checkpoint, and is NULL if it has ended. */
void finish_begin(struct rank *rank, const char *saved_in);
/* Returns true once this rank has done its share. */
bool finish_step(struct rank *rank);
/* The rank that must move before this one can do more of its share. */
int finish_awaited_rank(const struct rank *rank);
void finish_release(struct finish *finish);

#endif
