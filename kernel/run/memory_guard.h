/* --memory. When any rank is past half its cap, every rank takes back its speculation and keeps
 * level with GVT. What the rank holds even then, the model needs: so the threshold moves up, or, if
 * that is over the cap and not falling, the run fails. */
#ifndef KERNEL_RUN_MEMORY_GUARD_H
#define KERNEL_RUN_MEMORY_GUARD_H

#include "kernel/sync/round.h"

struct memory_guard {
    size_t cap, threshold, peak;
    size_t extra; /* what features hold */
    bool pressure;
    /* While over the threshold: the epoch by which all relief has arrived, and the use before. */
    uint64_t verdict_at;
    size_t used_before;
};

size_t memory_in_use(const struct rank *rank);
/* Returns whether events may run. */
bool memory_guard_check(struct rank *rank);
void memory_guard_fail(struct rank *rank);
void memory_guard_contribute(struct rank *rank, struct round *mine);
void memory_guard_conclude(struct rank *rank, const struct round *all);

#endif
