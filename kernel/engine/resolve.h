/* The general path of the event loop: anti-messages, stragglers, cautious LPs, families, --check.
 */
#ifndef KERNEL_ENGINE_RESOLVE_H
#define KERNEL_ENGINE_RESOLVE_H

#include "kernel/engine/engine.h"

/* `first` is the event at the head of the pending set. */
void resolve_event(struct engine *engine, const struct event *first, bool speculative);
/* The same for the first alarm. */
void resolve_alarm(struct engine *engine, const struct event *alarm, bool speculative);
/* Undoes the event whose handler was given up, and has its LP wait until that event is safe. */
void resolve_postponement(struct engine *engine);

#endif
