/* Going on from what --survive has left in memory, as --resume does from a folder. */
#ifndef KERNEL_CHECKPOINT_COMEBACK_H
#define KERNEL_CHECKPOINT_COMEBACK_H

#include "kernel/engine/feature.h"

/* Sets the manifest, which the caller frees, and restores the options from it. It may refuse. */
void comeback_prepare(struct feature *feature, struct model *model, json_t **manifest);
/* After the first round. */
void comeback_load(struct engine *engine);

#endif
