/* Tells the kernel, for its messages, which process runs. */
#ifndef KERNEL_PROCESS_NAMING_H
#define KERNEL_PROCESS_NAMING_H

#include "kernel/process/process.h"

/* Its table is the routines. */
extern const ramify_scheduler naming_scheduler;

/* A task is a routine at one of its places. The size is never 0, and so neither is the task. */
static inline uint64_t naming_task(const struct process *process)
{
    return (uint64_t)process->size << 32 | (uint32_t)process->place << 16 | process->routine;
}

/* The file and line of the task's wait, or NULL if its routine has no such wait. */
const char *naming_wait(const ramify_routine *routines, uint64_t task);
/* Ends naming_wait(), if that has made this turn. */
void naming_give_up(const struct ramify_turn *turn);

#endif
