#include "kernel/engine/flow.h"

enum {
    MOST_QUOTA = 16 << 20,        /* bytes; a round per quota then costs next to nothing */
    LEAST_QUOTA = 4 << 10,        /* bytes; one batch */
    ROUND_GAP_NANOSECONDS = 50000 /* a rank that waits should not disturb the slowest more often */
};

/* Every rank may be sending to the same one. */
void flow_init(struct flow *flow, size_t memory_cap, int ranks)
{
    flow->quota = MIN(MAX(memory_cap / BUFFER_SHARE / (size_t)ranks, LEAST_QUOTA), MOST_QUOTA);
}

static ramify_time quota_limit(struct flow *flow, const struct timekeeper *time, ramify_time floor,
                               ramify_time slowest)
{
    if (time->wire->data_bytes - flow->sent_at_mark < flow->quota)
        return TIME_NEVER;
    if (slowest < flow->mark)
        return flow->mark + 1;
    flow->mark = MIN(time->reached - 1, floor);
    flow->sent_at_mark = time->wire->data_bytes;
    return TIME_NEVER;
}

/* Turns `most_lead` from wall time into ticks, at the speed that GVT has had lately. */
static ramify_time lead_in_ticks(struct flow *flow, const struct timekeeper *time)
{
    ramify_time advance = time->gvt.time - flow->gvt_before;
    if (time->now - flow->period_began >= flow->most_lead) {
        flow->advance = advance;
        flow->gvt_before = time->gvt.time;
        flow->period_began = time->now;
    }
    ramify_time lookahead = time->rounds.last.lookahead;
    return time_add(MAX(advance, flow->advance), lookahead == TIME_NEVER ? 0 : lookahead);
}

ramify_time flow_limit(struct flow *flow, struct timekeeper *time, ramify_time floor, bool pressure)
{
    bool grouped = time->pacing == PACED_BY_GROUP;
    ramify_time slowest = MAX(time->gvt.time, grouped ? time->slowest : 0);
    ramify_time limit = pressure ? time_add(MAX(time->sources.lbts.time, slowest), 1)
                                 : quota_limit(flow, time, floor, slowest);
    if (time->informed < flow->barrier)
        limit = MIN(limit, flow->barrier);
    if (flow->most_lead && !grouped)
        limit = MIN(limit, time_add(time_add(slowest, 1), lead_in_ticks(flow, time)));
    if (UNLIKELY(floor >= limit) && floor < time->limit &&
        (pressure || time->now - time->rounds.ended >= ROUND_GAP_NANOSECONDS))
        time_request_round(time);
    return limit;
}
