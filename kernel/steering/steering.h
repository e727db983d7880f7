/* A run's side of --control: it pauses when the study says so, and tells of its measures so far. */
#ifndef KERNEL_STEERING_STEERING_H
#define KERNEL_STEERING_STEERING_H

#include "kernel/engine/feature.h"

extern const struct feature_type steering_feature;

#endif
