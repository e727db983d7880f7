/* --memory. When any rank is past its threshold, at first half its cap, every rank takes back its
 * speculation and keeps level with GVT. What a rank holds even then, the model needs: so the
 * threshold moves up, or, if the use is over the cap and not falling, the run fails. */
#ifndef KERNEL_ENGINE_MEMORY_GUARD_H
#define KERNEL_ENGINE_MEMORY_GUARD_H

#include "kernel/engine/engine.h"

/* Once a step. Returns whether events may run. */
bool memory_guard_check(struct engine *engine);
void memory_guard_fail(struct engine *engine);
void memory_guard_contribute(const struct engine *engine, struct round *mine);
void memory_guard_conclude(struct engine *engine, const struct round *all);

#endif
