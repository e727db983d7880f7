/* A run's --memory. It is per rank, and one rank may hold every LP, so only an ample cap is sure to
 * be enough. */
#ifndef TESTS_DIFFERENTIAL_CAP_H
#define TESTS_DIFFERENTIAL_CAP_H

#include "tests/differential/plan.h"
#include "tests/network/run.h"

struct cap {
    uint64_t bytes;
    uint64_t need, ample; /* the first is the peak of a sequential run */
};

struct cap cap_for(const struct leg *leg, uint64_t need);
/* Makes the cap wider, and returns true, if the run gave up under it and had the right to. */
bool cap_widen(struct cap *cap, const struct run *run);

#endif
