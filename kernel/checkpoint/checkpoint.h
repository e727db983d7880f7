/* Saving a run, and going on from what was saved. doc/checkpoints.md describes the format. */
#ifndef KERNEL_CHECKPOINT_CHECKPOINT_H
#define KERNEL_CHECKPOINT_CHECKPOINT_H

#include "kernel/engine/feature.h"

extern const struct feature_type checkpoint_feature;

#endif
