/* Space, and proximity-aware time management (PATiM) on top of it. */
#ifndef PATIM_PATIM_H
#define PATIM_PATIM_H

#include "kernel/engine/feature.h"

struct patim_options {
    bool wanted;
    double split_gap, join_gap; /* distances; 0 if not given */
};

/* The first is in use in every spatial model. The second needs it, and must come after it. */
extern const struct feature_type space_feature, patim_feature;

#endif
