/* The engine's share of a rank's step, and of each round. */
#ifndef KERNEL_ENGINE_STEP_H
#define KERNEL_ENGINE_STEP_H

#include "kernel/engine/loop.h"

/* Raises the safe time, commits what lies before it and before every pending event, and publishes
 * the endings among that. */
void engine_commit(struct engine *engine);
/* Tells every rank of the endings that are committed by now. */
void engine_publish_endings(struct engine *engine);
/* Works out what may run now. Returns false if nothing may. */
bool engine_allow(struct engine *engine, struct allowance *allowance);
/* Runs and times the events, and returns what loop_run() does. */
size_t engine_run(struct engine *engine, struct allowance allowance);
void engine_contribute(struct engine *engine, struct round *mine);
void engine_conclude(struct engine *engine, const struct round *all);

#endif
