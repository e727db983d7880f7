/* Statistics of which replica leads a part, as its CON replica sees it. A stretch of model time
 * belongs to the replica that was first known to have committed it. */
#ifndef REPLICA_LEAD_H
#define REPLICA_LEAD_H

#include "kernel/base/sampler.h"
#include "kernel/engine/engine.h"
#include "replica/copies.h"

struct lead {
    ramify_time furthest, led[2]; /* ticks: committed by either, and by each first */
    enum side leader;
    bool started, unsampled; /* the latter: a change is not in the timeline yet */
    uint64_t changes;
    struct sampler timeline;
};

void lead_observe(struct lead *lead, const struct engine *engine, enum side side,
                  ramify_time progress);
json_t *lead_describe(const struct lead *lead, int part);

#endif
