/* The throttle tunes how many events run between two looks at the network, and how far the rank
 * speculates: its optimism window. Neither can change the result. */
#ifndef KERNEL_ENGINE_THROTTLE_H
#define KERNEL_ENGINE_THROTTLE_H

#include "kernel/engine/counts.h"
#include "kernel/engine/history.h"

/* Ticks. It can be converted and added to a time without overflow. */
#define WIDEST_WINDOW 0x1p62

struct throttle {
    const struct counts *counts;
    bool speculates;
    bool has_partner;         /* another rank runs the same LPs, and goes on during a rollback */
    double event_nanoseconds; /* a moving average */
    double waste;             /* the recent share of events that were rolled back */
    double burst;             /* the most events to run speculatively in one step */
    double window;            /* how far to speculate past the slowest rank, in ticks */
    double depth_window;      /* and past the safe time, in zero delays */
    size_t history_bytes;     /* the most to keep */
    bool held_back;           /* the window has stopped an event since it was last relaxed */
    uint64_t relaxed_at;      /* by the wall clock */
    uint64_t executed, rolled_back; /* the counts at the last review */
};

/* Whether events take so long that an extra message costs nothing by comparison. */
static inline bool throttle_events_are_slow(const struct throttle *throttle)
{
    enum { SLOW_EVENT_NANOSECONDS = 100000 };
    return throttle->event_nanoseconds > SLOW_EVENT_NANOSECONDS;
}

/* The caller sets the first three members. `lookahead` is the first window. */
void throttle_init(struct throttle *throttle, ramify_time lookahead, size_t largest_state,
                   size_t memory_cap);
/* The events for the next step: at most `most`, unless that is 0. A rank is `alone` if it neither
 * sends nor receives events. */
size_t throttle_step_events(struct throttle *throttle, uint64_t now, bool alone, unsigned most);
/* After each step that ran events. It narrows the window if too many are rolled back. */
void throttle_measure(struct throttle *throttle, size_t events, uint64_t nanoseconds);
/* After each round, or whatever stands for one. It widens the window if few are rolled back. */
void throttle_relax(struct throttle *throttle, uint64_t now);

#endif
