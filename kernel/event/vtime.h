/* A virtual time is a timestamp and a zero-delay depth. Events of one virtual time cannot cause
 * each other, so bounds are virtual times, and they advance even where the lookahead is zero. */
#ifndef KERNEL_EVENT_VTIME_H
#define KERNEL_EVENT_VTIME_H

#include "kernel/ramify.h"

#define TIME_NEVER INT64_MAX
#define VTIME_NEVER ((struct vtime){TIME_NEVER, 0})

struct vtime {
    ramify_time time;
    int64_t depth;
};

static inline ramify_time time_add(ramify_time time, ramify_time delay)
{
    return delay >= TIME_NEVER - time ? TIME_NEVER : time + delay;
}

static inline bool vtime_before(struct vtime a, struct vtime b)
{
    return a.time < b.time || (a.time == b.time && a.depth < b.depth);
}

static inline struct vtime vtime_min(struct vtime a, struct vtime b)
{
    return vtime_before(a, b) ? a : b;
}

static inline struct vtime vtime_max(struct vtime a, struct vtime b)
{
    return vtime_before(a, b) ? b : a;
}

/* The earliest virtual time that an event at `cause` can reach with at least this delay. */
static inline struct vtime vtime_after(struct vtime cause, ramify_time lookahead)
{
    if (lookahead == 0 && cause.time != TIME_NEVER)
        return (struct vtime){cause.time, cause.depth + 1};
    return (struct vtime){time_add(cause.time, lookahead), 0};
}

#endif
