/* The wiring: the one place that knows the features and the synchronisation modes by name. */
#ifndef KERNEL_RUN_FEATURES_H
#define KERNEL_RUN_FEATURES_H

#include "kernel/engine/feature.h"

/* Both lists end with NULL. Features are called in this order, and may bring further modes. */
extern const struct feature_type *const FEATURES[];
extern const struct sync_mode *const MODES[];
/* What --help says of --sync. */
extern const char MODES_HELP[];

const struct sync_mode *mode_by_default(int ranks);
/* Whether the folder holds a checkpoint. */
bool features_can_resume(const char *folder);

#endif
