/* Resources, and the units of them that each process holds. */
#ifndef KERNEL_PROCESS_RESOURCE_H
#define KERNEL_PROCESS_RESOURCE_H

#include "kernel/process/process.h"

/* Hands free units to the first in line, for as long as they suffice. */
void resource_serve(ramify_lp *lp, void *state, uint32_t resource);
void resource_release_all(ramify_lp *lp, void *state, struct process *process);

static inline struct holding resource_holding(ramify_lp *lp, const struct process *process,
                                              uint32_t index)
{
    if (index < NEAR_HOLDINGS)
        return process->near[index];
    return *(const struct holding *)ramify_vector_get(lp, &process->far, index - NEAR_HOLDINGS);
}

#endif
