/* Saving a run, and going on from what was saved. doc/checkpoints.md describes the format. */
#ifndef KERNEL_CHECKPOINT_CHECKPOINT_H
#define KERNEL_CHECKPOINT_CHECKPOINT_H

#include "kernel/engine/feature.h"

/* Each is NULL or 0 if not given. */
struct checkpoint_options {
    const char *folder, *resume;
    double every, seconds, stop_at;
};

extern const struct feature_type checkpoint_feature;

#endif
