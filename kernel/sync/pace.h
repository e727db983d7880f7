/* How far a rank may run ahead of the slowest, even where that is safe. */
#ifndef KERNEL_SYNC_PACE_H
#define KERNEL_SYNC_PACE_H

#include "kernel/event/vtime.h"

struct rank;

struct pace {
    size_t quota; /* bytes of events in one lot */
    /* The rank waits for the slowest to reach `mark` before it sends another quota of bytes. */
    ramify_time mark;
    uint64_t sent_at_mark;
    ramify_time barrier; /* it also waits here, until it has heard of every earlier ending */
    /* For a feature that has to wait for all ranks to draw level: the nanoseconds that this should
     * take at the most, or 0. Then GVT's advance in the last such period, and this one's start. */
    uint64_t leash;
    ramify_time advance, gvt_before;
    uint64_t period_began;
};

/* Events from this time on wait. The slowest rank is never held. */
ramify_time pace_limit(struct rank *rank);
void pace_init(struct rank *rank);
/* Fewer than `wanted` if so many events would send more than a lot. */
size_t pace_events(const struct rank *rank, size_t wanted);

#endif
