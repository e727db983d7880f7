/* Watching handlers: --trace and --break. */
#ifndef KERNEL_DEBUG_DEBUGGING_H
#define KERNEL_DEBUG_DEBUGGING_H

#include "kernel/engine/feature.h"

extern const struct feature_type debug_feature;

#endif
