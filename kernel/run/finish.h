/* The end of a run. Each rank runs its finish handlers and streams its results to rank 0, so they
 * need no shared file system. Rank 0 writes them, and one last round spreads the exit status. */
#ifndef KERNEL_RUN_FINISH_H
#define KERNEL_RUN_FINISH_H

#include <jansson.h>

#include "kernel/base/buffer.h"
#include "kernel/event/event.h"

struct rank;

struct finish {
    bool postponed; /* by a feature that has work to do when no event is left before the limit */
    bool saved;     /* the run stops at a checkpoint, so it has no results yet */
    bool over;
    set_id failed; /* the scenarios that had failed before any finish handler ran */
    double seconds;
    struct spool_cursor *cursor;
    json_t *own, *ranks; /* figures */
    size_t reported;
    char *statistics;
};

void finish_begin(struct rank *rank);
/* Returns true once this rank has done its share. */
bool finish_step(struct rank *rank);
void finish_receive(struct rank *rank, int from, struct reader *reader);
/* On rank 0, when some rank cannot go on. */
void finish_in_trouble(struct rank *rank, int status);
void finish_release(struct rank *rank);

#endif
