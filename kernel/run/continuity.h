/* What a study that outlives its ranks needs of each. */
#ifndef KERNEL_RUN_CONTINUITY_H
#define KERNEL_RUN_CONTINUITY_H

#include "kernel/run/rank.h"
#include "kernel/time/phase.h"

/* From the options. The texts last as long as the rank. */
struct survival_terms {
    double cut_seconds;   /* between spare cuts; 0 to let the study choose */
    const char *saves_in; /* the folder of checkpoints, or NULL */
    bool resumes;
};

struct survival_terms rank_survival_terms(const struct rank *rank);
/* Between rank_open() and rank_set_up(). The rank sets the store's room. */
void rank_protect(struct rank *rank, struct store *store, struct comeback *comeback);
enum phase rank_phase(const struct rank *rank);
/* On rank 0: the manifest that a checkpoint would have now, to be freed; or NULL before set-up is
 * over. */
char *rank_manifest(struct rank *rank);
/* Whether the folder holds a checkpoint. */
bool rank_can_resume(const char *folder);
/* How many ranks write rows, and the time before which the log lines are known to be out. */
int rank_writers(const struct rank *rank);
ramify_time rank_printed(const struct rank *rank);
/* Whether ranks that this one takes for dead seem to have gone on with the study, and have its
 * files. */
bool rank_is_outdone(const struct rank *rank);
/* After a loss: if this rank knows that the study's results are all out, it ends the study without
 * the others, and returns true. */
bool rank_end_if_reported(struct rank *rank);

#endif
