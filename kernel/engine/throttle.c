#include "kernel/engine/throttle.h"

enum {
    /* A step lasts a few network latencies, so news is fresh and the step's own cost is small. */
    STEP_NANOSECONDS = 12000,
    LONE_STEP_NANOSECONDS = 200000, /* where no news can come, only that cost matters */
    MOST_EVENTS = 4096, /* in a step, in case the estimate of their cost is far too low */
    LEAST_BURST = 24,   /* events; with fewer, the step's own cost would dominate */
    /* A review needs enough events to measure waste, but slow ones cannot wait for as many. */
    REVIEW_EVENTS = 512,
    SLOW_REVIEW_EVENTS = 16,
    SLOW_REVIEW_NANOSECONDS = 64 * STEP_NANOSECONDS,
    RELAXATIONS_PER_SLOW_EVENT = 32, /* rounds are then too rare to wait for */
    MIDDLING_NANOSECONDS = 5000,     /* an event that takes about as long as undoing it does */
    /* The history should stay in the cache, but hold this many of the largest snapshot. */
    HISTORY_BYTES = 512 << 10,
    HISTORY_SNAPSHOTS = 512,
    MOST_HISTORY_BYTES = 64 << 20,
    FIRST_DEPTH_WINDOW = 16 /* zero delays; most chains are shorter */
};

/* The tolerable share of events rolled back. Undoing a quick event costs several times as much as
 * running it, and undoing a slow one does not. A partner covers for the time lost. */
static const double LEAST_WASTE = 0.06, SLOW_EXTRA_WASTE = 0.24, PARTNERED_EXTRA_WASTE = 0.44;
/* Factors per review or relaxation. Cuts are steep and growth is gentle, so that the throttle stays
 * just below the cliff; until the first rollback there is no sign of one. */
static const double WINDOW_CUT = 0.8, DEPTH_CUT = 0.5, BURST_CUT = 0.9;
static const double GROWTH = 1.02, UNTRIED_GROWTH = 1.25, DEPTH_GAIN = 0.1;
/* A new sample's weight in a moving average, and its most in multiples of the average: a step in
 * which the process lost its core must not shrink the following ones much. */
static const double SAMPLE_WEIGHT = 0.25, LARGEST_SAMPLE = 4;

static double tolerable_waste(const struct throttle *throttle)
{
    double slowness =
        throttle->event_nanoseconds / (throttle->event_nanoseconds + MIDDLING_NANOSECONDS);
    return LEAST_WASTE +
           (throttle->has_partner ? PARTNERED_EXTRA_WASTE : SLOW_EXTRA_WASTE) * slowness;
}

void throttle_init(struct throttle *throttle, ramify_time lookahead, size_t largest_state,
                   size_t memory_cap)
{
    size_t history = MAX(HISTORY_BYTES, HISTORY_SNAPSHOTS * largest_state);
    throttle->history_bytes = MIN(MIN(history, MOST_HISTORY_BYTES), memory_cap / BUFFER_SHARE);
    throttle->event_nanoseconds = LONE_STEP_NANOSECONDS;
    throttle->burst = MOST_EVENTS;
    throttle->depth_window = FIRST_DEPTH_WINDOW;
    throttle->window = lookahead == TIME_NEVER ? 1 : (double)MAX(lookahead, 1);
}

size_t throttle_step_events(struct throttle *throttle, uint64_t now, bool alone, unsigned most)
{
    if (throttle->held_back && throttle_events_are_slow(throttle) &&
        (double)(now - throttle->relaxed_at) >
            throttle->event_nanoseconds / RELAXATIONS_PER_SLOW_EVENT)
        throttle_relax(throttle, now);
    double events =
        (alone ? LONE_STEP_NANOSECONDS : STEP_NANOSECONDS) / throttle->event_nanoseconds;
    return (size_t)MIN(events + 1, most ? most : MOST_EVENTS);
}

/* Rollbacks come from running ahead of the others, and from news that waits for a step to end. So
 * much waste cuts the window, and also the burst, from no more than two steps' worth. */
static void review(struct throttle *throttle, size_t step_events)
{
    uint64_t executed = throttle->counts->executed - throttle->executed;
    uint64_t rolled_back = throttle->counts->rolled_back - throttle->rolled_back;
    bool long_ago = (double)executed * throttle->event_nanoseconds >= SLOW_REVIEW_NANOSECONDS;
    if (executed < (long_ago ? SLOW_REVIEW_EVENTS : REVIEW_EVENTS))
        return;
    throttle->executed += executed;
    throttle->rolled_back += rolled_back;
    double waste = (double)rolled_back / (double)executed;
    throttle->waste += (MIN(waste, 1) - throttle->waste) * SAMPLE_WEIGHT;
    if (waste > tolerable_waste(throttle)) {
        throttle->window = MAX(WINDOW_CUT * throttle->window, 1);
        throttle->depth_window *= DEPTH_CUT;
        throttle->burst =
            MAX(BURST_CUT * MIN(throttle->burst, 2.0 * (double)step_events), LEAST_BURST);
    } else if (waste < tolerable_waste(throttle) / 2) {
        throttle->burst = MIN(GROWTH * throttle->burst, MOST_EVENTS);
    }
}

void throttle_measure(struct throttle *throttle, size_t events, uint64_t nanoseconds)
{
    double each =
        MIN((double)nanoseconds / (double)events, LARGEST_SAMPLE * throttle->event_nanoseconds);
    /* The added nanosecond keeps the average above zero. */
    throttle->event_nanoseconds += (each + 1 - throttle->event_nanoseconds) * SAMPLE_WEIGHT;
    if (throttle->speculates)
        review(throttle, events);
}

void throttle_relax(struct throttle *throttle, uint64_t now)
{
    if (throttle->held_back && throttle->waste < tolerable_waste(throttle) / 2) {
        throttle->depth_window = MIN(GROWTH * throttle->depth_window + DEPTH_GAIN, UINT32_MAX);
        double growth = throttle->counts->rolled_back ? GROWTH : UNTRIED_GROWTH;
        throttle->window = MIN(growth * throttle->window + 1, WIDEST_WINDOW);
    }
    throttle->held_back = false;
    throttle->relaxed_at = now;
}
