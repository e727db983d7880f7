/* The event loop. Its fast path is compiled four times, so that it tests nothing that is constant.
 */
#ifndef KERNEL_ENGINE_LOOP_H
#define KERNEL_ENGINE_LOOP_H

#include "kernel/engine/engine.h"

/* What may run in one step. */
struct allowance {
    size_t events, speculative_events;
    ramify_time safe_until;        /* safe events run before this time */
    ramify_time speculative_until; /* and others before this one; 0 if none may */
};

bool loop_can_run(struct engine *engine, struct allowance allowance);
/* Returns how often it came to an event, even if that was only annihilated or held. */
size_t loop_run(struct engine *engine, struct allowance allowance);
/* Tells the throttle that the allowance had room for more events, but its time did not. */
void loop_note_stop(struct engine *engine, struct allowance allowance);

#endif
