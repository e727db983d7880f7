/* A claim keeps a second run away from the files that a run writes. It is itself a file, which
 * names its owner and is removed at the end. */
#ifndef KERNEL_BASE_CLAIM_H
#define KERNEL_BASE_CLAIM_H

#include "kernel/base/console.h"
#include "kernel/base/setup.h"
#include "kernel/base/ticker.h"

enum claim_kind {
    CLAIM_CHECKPOINT,
    CLAIM_OUTPUT,
    CLAIM_STATISTICS,
    CLAIM_SUMMARY,
    CLAIM_TRACE,
    CLAIM_CONTROL,
    CLAIM_KINDS
};

/* The caller sets the first two members. */
struct claims {
    struct console *console;
    ramify_setup *setup;
    /* With --survive: the launch, and how many ranks it has lost. A claim passes at once to a later
     * rank 0 of the same launch. */
    uint64_t launch, losses;
    bool has_met_rival; /* it was refused a claim that another run held */
    char *record;       /* of this run; see owner.h */
    char *lapsed; /* of an owner that has been found silent, so that it is waited for only once */
    struct place_claim {
        char *path;
        int file;
        _Atomic bool held;
        char *folder;     /* if the claim is on one */
        int made_folders; /* how many of its last components were made for the claim */
    } all[CLAIM_KINDS];
    struct ticker heartbeat;
    uint64_t beats;
};

/* Makes the folder if need be, and claims it. Refuses if it cannot, or if another run holds it. */
void claim_folder(struct claims *claims, enum claim_kind kind, const char *folder);
/* Claims a file by one beside it. Refuses if another run holds it, and returns false if the folder
 * takes no new files. */
bool claim_file(struct claims *claims, enum claim_kind kind, const char *path);
/* Ask before each change. A run that is suspended for long can lose its claim to another node. */
bool claim_is_held(const struct claims *claims, enum claim_kind kind);
/* Whether another run has been in the way of any of these claims, or has taken one over. */
bool claims_are_contested(const struct claims *claims);
/* Whether some run has a claim on the folder, as this process sees it. */
bool claim_is_visible(enum claim_kind kind, const char *folder);
/* For a run that is refused: releases its claims, and removes the folders made for them. */
void claims_withdraw(struct claims *claims);
void claims_release(struct claims *claims);

#endif
