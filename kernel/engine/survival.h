/* What passes between a study that outlives its ranks and the runs: spare cuts on the way out, and
 * after a loss what is left of them on the way in. */
#ifndef KERNEL_ENGINE_SURVIVAL_H
#define KERNEL_ENGINE_SURVIVAL_H

#include <jansson.h>

#include "kernel/engine/control.h"

/* A spare cut is made on request, and the run goes on. */
struct spare {
    bool is_wanted; /* by the team's first rank, until it is made */
    bool ends_run;  /* the run is to stop at a cut of its own instead, at once */
    /* Editions, from 1: the last one that this rank has made, and that all the team's ranks have.
     */
    uint64_t made, whole;
    struct parcel parcel; /* this rank's part, until the study takes it */
    ramify_time gvt, reached;
};

/* What outlasts the studies of one launch. The survivors pool what they know of it. */
struct past {
    uint64_t recoveries;
    /* The time from which the launch set out, or -1 until its ranks have all set up. From then on
     * the folders of --checkpoint and --output are known to be its own. */
    ramify_time origin;
    ramify_time printed; /* the log lines before this time are out */
    struct directions directions;
};

/* Where a study starts. All ranks have the same, but for the last three members. */
struct comeback {
    enum comeback_source { AS_LAUNCHED, FROM_FOLDER, FROM_MEMORY } source;
    struct past past;

    /* For FROM_MEMORY: the same as a checkpoint holds. */
    const char *manifest;
    bool in_batches;
    ramify_time gvt, reached;
    ramify_time written;   /* the cuts lack the rows before this time */
    struct reader backlog; /* on rank 0 */
    /* The blocks belong to the vault. Parts go by their cuts, and the pieces of transcripts by
     * their writers, in order. */
    struct remains {
        struct deposited *items;
        size_t count, capacity;
    } parts, transcripts;
};

/* All zeros without --survive. */
struct survival {
    struct store *store; /* of the vault */
    struct comeback *comeback;
    bool is_on;          /* there are other ranks to lose */
    json_t *description; /* on rank 0: the manifest as it was at set-up; the feature owns it */
    struct parcel
        transcript;          /* of the rows that this rank has streamed, until the study takes it */
    ramify_time transcribed; /* it is whole up to this time, and no cut lacks a later row */
    struct spare spare;      /* of the present run */
};

static inline enum comeback_source survival_source(const struct survival *survival)
{
    return survival->comeback ? survival->comeback->source : AS_LAUNCHED;
}

static inline bool survival_has_origin(const struct survival *survival)
{
    return survival->comeback && survival->comeback->past.origin >= 0;
}

/* Returns the origin, which is `start` unless an earlier study has set it. */
static inline ramify_time survival_settle_origin(struct survival *survival, ramify_time start)
{
    if (survival->comeback && !survival_has_origin(survival))
        survival->comeback->past.origin = start;
    return survival->comeback ? survival->comeback->past.origin : start;
}

static inline void survival_describe(struct survival *survival, json_t *description)
{
    survival->description = description;
}

static inline void survival_note_transcribed(struct survival *survival, ramify_time until)
{
    survival->transcribed = MAX(survival->transcribed, until);
}

/* Returns the parcel for the next edition. */
static inline struct parcel *spare_begin(struct spare *spare, ramify_time gvt, ramify_time reached)
{
    spare->is_wanted = false;
    spare->made++;
    spare->gvt = gvt;
    spare->reached = reached;
    return &spare->parcel;
}

static inline void spare_confirm(struct spare *spare)
{
    spare->whole = spare->made;
}

#endif
