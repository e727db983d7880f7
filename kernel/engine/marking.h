/* Finding the sets of scenarios that a rank still uses, so that the others can be freed. */
#ifndef KERNEL_ENGINE_MARKING_H
#define KERNEL_ENGINE_MARKING_H

#include "kernel/engine/engine.h"

/* Marks the sets of the LPs' members, of all events that may yet run, of the history, and of what
 * output_mark_sets() covers. It must not be called while an event runs. */
void engine_mark_sets(const struct engine *engine, struct set_marks *marks);
/* About how many places that looks at. */
size_t engine_marking_cost(const struct engine *engine);

#endif
