/* Writing lines out while the run goes on. It goes in steps, which all ranks begin on the result of
 * one round: each sends its lines from before that round's GVT to the rank that writes them, and
 * once those have arrived, the writer merges and writes them.
 *
 * Invariant: every scenario has just the lines that have been written, and all its other lines come
 * after those. Why: nothing before GVT can be undone, and every ending before it is known on all
 * ranks. A rank that knows of a failure or a drop, or has a line of only some scenarios, closes the
 * stream for all, and does so before the writer can have heard that the step's lines have arrived.
 * What is left then waits in the spools until the run ends.
 *
 * No round counts as quiet during a step, so at a cut each line is either written or in a spool. */
#ifndef KERNEL_ENGINE_STREAMING_H
#define KERNEL_ENGINE_STREAMING_H

#include "kernel/engine/engine.h"

void streaming_init(struct engine *engine);
/* For a drop that may be learnt late: no line from this time on is written before the end. */
void streaming_end_at(struct engine *engine, ramify_time time);
/* Once the LPs are there, and before their first event. A run that repeats events leaves out the
 * lines that have been written. */
void streaming_begin(struct engine *engine);
void streaming_contribute(struct engine *engine, struct round *mine);
/* Before the features hear of the round. */
void streaming_conclude(struct engine *engine, const struct round *all);
/* Sends as much of a step's lines as the transport takes. Returns whether it did anything. */
bool streaming_send(struct engine *engine);
/* The time from which this rank must not run events, because it has piled up too many lines. */
ramify_time streaming_limit(struct engine *engine);
void streaming_release(struct engine *engine);

/* The rank of this run to which this rank's lines of a kind go. */
int lines_destination(const struct engine *engine, enum line_kind kind);

#endif
