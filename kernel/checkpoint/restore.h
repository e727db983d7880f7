/* A resumed run must be the saved run. These take over what the manifest says, and refuse whatever
 * the command line or the model now says otherwise: before the model's set-up, and after it. */
#ifndef KERNEL_CHECKPOINT_RESTORE_H
#define KERNEL_CHECKPOINT_RESTORE_H

#include "kernel/engine/feature.h"

void restore_options(const struct feature *feature, struct model *model, const json_t *manifest);
void restore_model(struct model *model, const json_t *manifest);

#endif
