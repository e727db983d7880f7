/* Flow control: how far a rank may run ahead of the slowest, even where that is safe. A rank that
 * nothing held back would fill its receivers' memory with their distant future. So after sending a
 * quota of bytes, it waits until the slowest rank has reached the time at which it began them. */
#ifndef KERNEL_ENGINE_FLOW_H
#define KERNEL_ENGINE_FLOW_H

#include "kernel/time/timekeeper.h"

struct flow {
    size_t quota;
    ramify_time mark;      /* where the current quota began */
    uint64_t sent_at_mark; /* bytes */
    ramify_time barrier; /* the rank also waits here, until it has heard of every earlier ending */
    uint64_t most_lead;  /* see engine_limit_lead(); 0 for no limit */
    /* How far GVT advanced in the last period of that length, and how the current one began. */
    ramify_time advance, gvt_before;
    uint64_t period_began;
};

void flow_init(struct flow *flow, size_t memory_cap, int ranks);
/* Events from this time on wait. The slowest rank is never held. `floor` is this rank's next event,
 * and `pressure` says that memory is short. */
ramify_time flow_limit(struct flow *flow, struct timekeeper *time, ramify_time floor,
                       bool pressure);

/* Fewer than `wanted` if so many events would send more than a quota. */
static inline size_t flow_events(const struct flow *flow, uint64_t bytes_sent, uint64_t executed,
                                 size_t wanted)
{
    double sent = (double)bytes_sent, room = (double)flow->quota * (double)executed;
    return LIKELY(sent * (double)wanted <= room) ? wanted : 1 + (size_t)(room / sent);
}

#endif
