/* --memory. When any rank is past half its cap, every rank takes back its speculation and keeps
 * level with GVT. A rank that is over its cap even then holds too many real events, and fails. */
#ifndef KERNEL_RUN_MEMORY_GUARD_H
#define KERNEL_RUN_MEMORY_GUARD_H

#include "kernel/sync/round.h"

struct memory_guard {
    size_t cap, peak;
    size_t extra; /* what features hold */
    bool pressure;
    uint64_t verdict_at; /* while over the cap: the epoch by which all relief has arrived */
};

size_t memory_in_use(const struct rank *rank);
/* Returns whether events may run. */
bool memory_guard_check(struct rank *rank);
void memory_guard_fail(struct rank *rank);
void memory_guard_contribute(struct rank *rank, struct round *mine);
void memory_guard_conclude(struct rank *rank, const struct round *all);

#endif
