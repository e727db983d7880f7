#include "kernel/sync/throttle.h"

#include "kernel/run/kernel.h"

enum {
    STEP_NANOSECONDS = 12000,
    LONE_STEP_NANOSECONDS = 200000,
    MIDDLING_NANOSECONDS = 5000, /* an event halfway between cheap and costly */
    MOST_EVENTS = 4096,
    REVIEW_EVENTS = 512,
    /* The history should stay in the cache, but hold this many snapshots. */
    HISTORY_BYTES = 512 << 10,
    HISTORY_SNAPSHOTS = 512,
    MOST_HISTORY_BYTES = 64 << 20,
    FIRST_DEPTH_HORIZON = 16
};

/* The share of events rolled back above which speculation is cut, and below half of which it grows.
 * Undoing a cheap event costs several times as much as running it; undoing a costly one does not.
 * A replica can be bolder still, since its partner covers for it. */
static double tolerable_waste(const struct throttle *throttle)
{
    double costliness =
        throttle->event_nanoseconds / (throttle->event_nanoseconds + MIDDLING_NANOSECONDS);
    return 0.06 + (throttle->has_partner ? 0.44 : 0.24) * costliness;
}

void throttle_init(struct rank *rank)
{
    enum sync sync = rank->options.sync;
    snapshots_init(rank);
    pace_init(rank);
    size_t history = HISTORY_BYTES;
    for (int type = 0; type < rank->plan.type_count; type++)
        history = MAX(history, HISTORY_SNAPSHOTS * rank->plan.types[type].state_bytes);
    rank->throttle = (struct throttle){
        .speculates = sync == SYNC_TIMEWARP || sync == SYNC_HYBRID || !rank_is_primary(rank),
        .event_nanoseconds = LONE_STEP_NANOSECONDS,
        .has_partner = sync == SYNC_REPLICA,
        .burst = MOST_EVENTS,
        .depth_horizon = FIRST_DEPTH_HORIZON,
        .history_bytes = MIN(MIN(history, MOST_HISTORY_BYTES), rank->memory.cap / 8),
        .horizon = rank->reach.least == TIME_NEVER ? 1 : (double)MAX(rank->reach.least, 1)};
}

static ramify_time speculation_limit(struct rank *rank)
{
    if (!rank->throttle.speculates || rank->throttle.finish_tick || rank->memory.pressure)
        return 0;
    /* Until the first round of the run, nothing is known to be safe, though much may be. */
    if (rank->options.sync == SYNC_HYBRID && !rank->bounds.notice.time)
        return 0;
    if (snapshots_are_worth_a_wait(rank))
        return 0;
    if (history_bytes(&rank->history) > rank->throttle.history_bytes) {
        history_clear_blockage(rank, engine_floor(rank));
        return 0;
    }
    ramify_time from = MAX(rank->bounds.guide, rank->bounds.safe.time);
    return time_add(from, (ramify_time)MIN(rank->throttle.horizon, 0x1p62));
}

struct allowance throttle_allow(struct rank *rank)
{
    const struct throttle *throttle = &rank->throttle;
    /* Where events are costly, rounds are too rare to wait for. */
    if (throttle->held_back && throttle_events_are_costly(throttle) &&
        (double)(rank->timing.now - throttle->relaxed_at) > throttle->event_nanoseconds / 32)
        throttle_relax(rank);
    bool alone = rank->bounds.safe.time == TIME_NEVER && rank->reach.least == TIME_NEVER;
    double events =
        (alone ? LONE_STEP_NANOSECONDS : STEP_NANOSECONDS) / throttle->event_nanoseconds;
    unsigned most = rank->transport->batch_limit ? rank->transport->batch_limit : MOST_EVENTS;
    ramify_time paced = pace_limit(rank), limit = MIN(bounds_limit(rank), paced);
    if (throttle->single)
        most = 1;
    if (throttle->finish_tick)
        limit = MIN(limit, rank->engine.last_safe.time + 1);
    struct allowance allowance = {.events = pace_events(rank, (size_t)MIN(events + 1, most)),
                                  .safe_until = MIN(limit, time_add(rank->bounds.safe.time, 1)),
                                  .speculative_events = (size_t)throttle->burst};
    /* An ending is published only once its moment is over, and nothing may be final past it. */
    if (UNLIKELY(rank->endings.tentative.count))
        allowance.safe_until =
            MIN(allowance.safe_until, time_add(endings_floor(&rank->endings).time, 1));
    ramify_time speculative = speculation_limit(rank);
    allowance.speculative_until = MIN(limit, speculative);
    return allowance;
}

void throttle_note_stop(struct rank *rank, struct allowance allowance)
{
    rank->throttle.held_back |=
        allowance.speculative_until && pending_floor(&rank->pending).time < bounds_limit(rank);
}

/* Rollbacks come from running ahead of the others, and from news that waits for a step to end. */
static void review(struct rank *rank, size_t step_events)
{
    struct throttle *throttle = &rank->throttle;
    uint64_t executed = rank->counters[COUNT_EXECUTED] - throttle->executed;
    uint64_t rolled_back = rank->counters[COUNT_ROLLED_BACK] - throttle->rolled_back;
    if ((double)executed * throttle->event_nanoseconds < 64.0 * STEP_NANOSECONDS
            ? executed < REVIEW_EVENTS
            : executed < REVIEW_EVENTS / 32)
        return;
    throttle->executed += executed;
    throttle->rolled_back += rolled_back;
    double waste = (double)rolled_back / (double)executed;
    throttle->waste += (MIN(waste, 1) - throttle->waste) / 4;
    if (waste > tolerable_waste(throttle)) {
        throttle->horizon = MAX(0.8 * throttle->horizon, 1);
        throttle->depth_horizon *= 0.5;
        throttle->burst = MAX(0.9 * MIN(throttle->burst, 2.0 * (double)step_events), 24);
    } else if (waste < tolerable_waste(throttle) / 2) {
        throttle->burst = MIN(1.02 * throttle->burst, MOST_EVENTS);
    }
}

void throttle_measure(struct rank *rank, size_t events, uint64_t nanoseconds)
{
    struct throttle *throttle = &rank->throttle;
    /* A step in which the process lost the core must not shrink the following ones much. */
    double each = MIN((double)nanoseconds / (double)events, 4 * throttle->event_nanoseconds);
    throttle->event_nanoseconds += (each + 1 - throttle->event_nanoseconds) / 4;
    if (throttle->speculates)
        review(rank, events);
}

void throttle_relax(struct rank *rank)
{
    struct throttle *throttle = &rank->throttle;
    if (throttle->held_back && throttle->waste < tolerable_waste(throttle) / 2) {
        throttle->depth_horizon = MIN(1.02 * throttle->depth_horizon + 0.1, UINT32_MAX);
        bool untried = rank->counters[COUNT_ROLLED_BACK] == 0;
        throttle->horizon = MIN((untried ? 1.25 : 1.02) * throttle->horizon + 1, 0x1p62);
    }
    throttle->held_back = false;
    throttle->relaxed_at = rank->timing.now;
}
