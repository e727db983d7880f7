/* The start and the end of an engine and of its LPs. */
#ifndef KERNEL_ENGINE_LIFETIME_H
#define KERNEL_ENGINE_LIFETIME_H

#include "kernel/engine/engine.h"

/* Once the options are known, and the pointers to the layers below are set. */
void engine_init(struct engine *engine, size_t memory_cap, bool checks);
/* Once the model is built: partitions it, and makes empty slots for this part. It may refuse. */
void engine_place_lps(struct engine *engine, struct partition *partition);
/* Makes the LPs at time 0, and runs their init handlers. */
void engine_start_lps(struct engine *engine);
/* Adds the LPs' final states and the events left to the totals, and runs the finish handlers. */
void engine_finish_lps(struct engine *engine);
/* It may be called at any point after the engine was zeroed and its pointers set. */
void engine_release(struct engine *engine);

#endif
