/* The settings that nobody has to tune: how many events to run between looks at the network, and
 * how far to speculate. Neither can change the result. */
#ifndef KERNEL_SYNC_THROTTLE_H
#define KERNEL_SYNC_THROTTLE_H

#include "kernel/event/vtime.h"

struct rank;

struct throttle {
    bool speculates, has_partner;
    uint64_t relaxed_at;
    double event_nanoseconds;
    double waste;                   /* the recent share of events that were rolled back */
    double burst;                   /* the most events to run speculatively in one step */
    double horizon;                 /* how far to speculate past the guide, in ticks */
    double depth_horizon;           /* and past the safe moment, in zero delays */
    size_t history_bytes;           /* the most to keep */
    bool single;                    /* a feature wants the next step to run one event, to time it */
    bool finish_tick;               /* or no event after the current tick */
    bool held_back;                 /* by the horizon, since the last round */
    uint64_t executed, rolled_back; /* the counters at the last review */
};

struct allowance {
    size_t events;
    ramify_time safe_until;        /* safe events run before this time */
    ramify_time speculative_until; /* and others before this one */
    size_t speculative_events;
};

enum { COSTLY_NANOSECONDS = 100000 };

/* So much so that a message more or less does not matter. */
static inline bool throttle_events_are_costly(const struct throttle *throttle)
{
    return throttle->event_nanoseconds > COSTLY_NANOSECONDS;
}

void throttle_init(struct rank *rank);
struct allowance throttle_allow(struct rank *rank);
/* The allowance had room for more events, but its time did not. */
void throttle_note_stop(struct rank *rank, struct allowance allowance);
void throttle_measure(struct rank *rank, size_t events, uint64_t nanoseconds);
/* After each round, and whenever else the guide moves. */
void throttle_relax(struct rank *rank);

#endif
