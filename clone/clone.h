/* Cloning: many scenarios in one run. */
#ifndef CLONE_CLONE_H
#define CLONE_CLONE_H

#include "kernel/engine/feature.h"

extern const struct feature_type clone_feature;

#endif
