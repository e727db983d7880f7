/* --sync=replica: each part runs twice, conservatively (CON) and optimistically (OPT), and
 * whichever is ahead speaks for it. */
#ifndef REPLICA_REPLICA_H
#define REPLICA_REPLICA_H

#include "kernel/engine/feature.h"

struct replica_options {
    uint32_t lag; /* events behind before a catch-up; 0 if not given */
};

extern const struct feature_type replica_feature;

#endif
