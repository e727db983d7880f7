/* Agreeing where to go on from, once the roster has changed.
 *
 * Each rank gives up its study, and sends the leader an inventory of its vault. When the leader has
 * one from every rank of the roster, it takes the newest ledger, finds for each batch the newest
 * cut whose parts are all left, and tells each rank which parts to load.
 *
 * Invariant: a rank starts a study only on a plan that was made for its own roster, and every rank
 * of that roster had by then stopped working under any earlier one. A further loss drops the plan
 * with the view, and recovery begins again; the vaults still hold what they held. */
#ifndef KERNEL_STUDY_RECOVERY_H
#define KERNEL_STUDY_RECOVERY_H

#include "kernel/study/salvage.h"

/* The caller sets the first three members. */
struct recovery {
    struct vault *vault;
    char *saves_in; /* the folder of --checkpoint, or NULL; it is freed here */
    bool resumes;   /* --resume was given */

    struct comeback comeback; /* what the next study starts from; its `past` lasts */
    bool has_plan;
    struct reader loads; /* those of the plan that it has not found yet */
    struct buffer plan;  /* to which `comeback` points */
    /* On the leader. */
    int inventories;
    struct salvage salvage;
};

/* After the view has changed. */
void recovery_begin(struct recovery *recovery);
/* Returns false if the letter is not for it. */
bool recovery_read(struct recovery *recovery, struct letter *letter);
/* Whether it has a plan, and all that the plan gives it to load. */
bool recovery_is_ready(struct recovery *recovery);
void recovery_release(struct recovery *recovery);

#endif
