/* When a batch should be split, and at which decision.
 *
 * Scenarios that run side by side cost bookkeeping and cache misses, which only shared events pay
 * for. So each rank samples the sets in which its events run, and works out how many more events
 * the halves would run apart. If that is few, it proposes the split in a round, and any rank whose
 * own events are still shared can veto it. A rank that is short of memory samples its state
 * instead, and nobody can veto that. */
#ifndef CLONE_SPLITTER_H
#define CLONE_SPLITTER_H

#include "kernel/engine/engine.h"

enum { SPLITTING_SAMPLES = 128 };

struct splitting {
    struct cloner *cloner;
    bool allowed;
    uint32_t countdown; /* clones' events until the next look */
    uint32_t look_events;
    uint64_t noted; /* those so far in the run, roughly */
    /* Every `stride`-th look takes a sample. The collector of sets must keep these. */
    uint32_t looks, stride, count;
    set_id samples[SPLITTING_SAMPLES];

    /* The window, which ends with a review: after so many events, or at so many bytes. */
    uint64_t window;
    size_t most_bytes, memory_bytes; /* the latter is for the next review of the memory */
    bool is_due;
    uint64_t executed_before, opened_at;
    double shared; /* events so far that both halves would have run */

    /* The share of the team's time that goes to events which it keeps. */
    double efficiency;
    uint64_t useful_before, measured_at;

    enum { UNDECIDED, CONTENT, PROPOSING } opinion;
    struct split proposal;
    uint64_t executed_in_round;
    int idle_rounds, proposer;
    int note, useful_field;
    uint16_t veto_flag;
};

void splitting_attach(struct cloner *cloner);
void splitting_look(struct splitting *splitting, set_id set);

/* Call it for each run of a handler on a virtual LP. */
HOT void splitting_note(struct splitting *splitting, set_id set)
{
    if (UNLIKELY(!--splitting->countdown))
        splitting_look(splitting, set);
}

/* The engine's `is_crowded` hook, which gets the cloner. */
bool splitting_is_crowded(void *owner);
void splitting_step(struct splitting *splitting);
void splitting_contribute(struct splitting *splitting, struct round *mine);
void splitting_conclude(struct splitting *splitting, const struct round *all);

#endif
