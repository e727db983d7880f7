/* What a rank knows about time. The modes differ only in where `safe` comes from, and in what
 * happens above it.
 *
 * Invariant: no event or anti-message before `safe` can still arrive. Every source of a bound
 * guarantees that by itself, so the rank takes the best of them. */
#ifndef KERNEL_SYNC_BOUNDS_H
#define KERNEL_SYNC_BOUNDS_H

#include "kernel/sync/round.h"

struct bounds {
    struct vtime safe;
    struct vtime committed; /* whatever has run here before this is final */
    struct vtime front;     /* nothing before this is left to run; a migrant can set it back */
    struct vtime gvt;
    struct vtime window;    /* safe, by the last valid round */
    struct vtime granted;   /* safe, by a feature */
    struct vtime relied_on; /* another rank may rely on what has run here before this */
    struct vtime notice;    /* no stop that this rank has not heard of can fall before this */
    ramify_time informed;   /* this rank has heard of every ending before this time */
    ramify_time reached;    /* after the latest event that has run here */
    ramify_time guide;      /* about where the slowest rank that matters is */
    ramify_time pause;      /* events from here on wait for a checkpoint */
    bool frozen;            /* no event may run at all */
    bool blocked;           /* the last step ran no event */
    bool delegated; /* a feature keeps `granted` moving, and hurries a round if it needs one */
    bool rehoming;  /* LPs may change rank, so only rounds bound anything */
    bool moving;    /* and now they may be doing so */
};

/* No retreat goes back before this. Once LPs move, the rounds have overtaken what was relied_on. */
static inline struct vtime bounds_final(const struct bounds *bounds)
{
    return bounds->moving ? bounds->committed : vtime_max(bounds->committed, bounds->relied_on);
}

/* The earliest event that this rank has still to run or to commit the ending of. */
struct vtime bounds_floor(const struct rank *rank);
/* Events from this time on do not run, for now. */
ramify_time bounds_limit(const struct rank *rank);
/* The least delay that rounds may count on for what this rank sends. */
ramify_time bounds_lookahead(const struct rank *rank);

/* Raises `safe`, and commits what lies before it and before every pending event. */
void bounds_update(struct rank *rank);
/* Gives up every bound that rests on where LPs are, down to what has been used already. */
void bounds_start_rehoming(struct rank *rank);

void bounds_contribute(struct rank *rank, struct round *mine);
void bounds_conclude(struct rank *rank, const struct round *all);

#endif
