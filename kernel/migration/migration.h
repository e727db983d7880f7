/* Moving LPs between ranks while the run goes on. */
#ifndef KERNEL_MIGRATION_MIGRATION_H
#define KERNEL_MIGRATION_MIGRATION_H

#include "kernel/engine/feature.h"

struct migration_options {
    bool balance;
    uint32_t shuffle; /* random LPs to move at every chance, as a test; 0 if not given */
};

extern const struct feature_type migration_feature;

#endif
