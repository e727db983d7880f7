#include "kernel/sync/pace.h"

#include "kernel/run/kernel.h"

enum { MOST_QUOTA = 16 << 20, LEAST_QUOTA = 4 << 10, PATIENCE = 50000 /* ns */ };

/* Every rank may be sending to the same one. */
void pace_init(struct rank *rank)
{
    size_t share = rank->memory.cap / 8 / (size_t)rank->transport->size;
    rank->pace.quota = MIN(MAX(share, LEAST_QUOTA), MOST_QUOTA);
}

size_t pace_events(const struct rank *rank, size_t wanted)
{
    double sent = (double)rank->wire.event_bytes, executed = (double)rank->counters[COUNT_EXECUTED];
    double room = (double)rank->pace.quota * executed;
    return LIKELY(sent * (double)wanted <= room) ? wanted : 1 + (size_t)(room / sent);
}

/* A rank that nothing holds back would fill its receivers' memory with their distant future. */
static ramify_time quota_limit(struct rank *rank, ramify_time slowest)
{
    struct pace *pace = &rank->pace;
    if (rank->wire.event_bytes - pace->sent_at_mark < pace->quota)
        return TIME_NEVER;
    if (slowest < pace->mark)
        return pace->mark + 1;
    pace->mark = MIN(rank->bounds.reached - 1, engine_floor(rank).time);
    pace->sent_at_mark = rank->wire.event_bytes;
    return TIME_NEVER;
}

static ramify_time leash_length(struct rank *rank)
{
    struct pace *pace = &rank->pace;
    ramify_time advance = rank->bounds.gvt.time - pace->gvt_before;
    if (rank->timing.now - pace->period_began >= pace->leash) {
        pace->advance = advance;
        pace->gvt_before = rank->bounds.gvt.time;
        pace->period_began = rank->timing.now;
    }
    ramify_time lookahead = rank->rounds.last.lookahead;
    return time_add(MAX(advance, pace->advance), lookahead == TIME_NEVER ? 0 : lookahead);
}

ramify_time pace_limit(struct rank *rank)
{
    const struct bounds *bounds = &rank->bounds;
    bool grouped = bounds->delegated && !rank->replication;
    ramify_time slowest = MAX(bounds->gvt.time, grouped ? bounds->guide : 0);
    ramify_time level = time_add(MAX(bounds->window.time, slowest), 1);
    ramify_time limit = rank->memory.pressure ? level : quota_limit(rank, slowest);
    if (bounds->informed < rank->pace.barrier)
        limit = MIN(limit, rank->pace.barrier);
    if (rank->pace.leash && !grouped)
        limit = MIN(limit, time_add(time_add(slowest, 1), leash_length(rank)));
    if (UNLIKELY(limit < bounds_limit(rank)) && engine_floor(rank).time >= limit &&
        engine_floor(rank).time < bounds_limit(rank))
        rank->rounds.hurry |=
            rank->timing.now - rank->rounds.ended >= PATIENCE || rank->memory.pressure;
    return limit;
}
