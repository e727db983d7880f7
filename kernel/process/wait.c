/* Starting processes, and their waits for a time or a signal. */
#include "kernel/process/wait.h"

void *ramify_start(ramify_lp *lp, void *state, int routine, size_t size)
{
    ramify_processes *all = state;
    if (routine < 0 || routine > UINT16_MAX || size > RAMIFY_MAX_BYTES)
        ramify_fail(lp,
                    "ramify_start() was given the routine %d and %zu bytes; pass an index into "
                    "the routines, and the size of the variables",
                    routine, size);
    size = size ? size : sizeof(ramify_nothing);
    ramify_handle handle = ramify_alloc(lp, sizeof(struct process) + size);
    struct process *process = ramify_write(lp, handle, 0, sizeof(struct process) + size);
    process->sealed_id = ((uint64_t)next_number(lp, all) << 32 | handle) ^ PROCESS_SEAL;
    process->routine = (uint16_t)routine;
    process->size = (uint32_t)size;
    all->count++;
    make_ready(lp, all, process);
    return process + 1;
}

bool ramify_wait_for_time(struct ramify_turn *turn, int place, double delay)
{
    return process_may_wait(turn, delay) && process_wait(turn, place, WAIT_TIME, NULL, delay);
}

bool ramify_wait_for_signal(struct ramify_turn *turn, int place, ramify_signal *signal,
                            double timeout)
{
    return process_may_wait(turn, timeout) &&
           process_wait(turn, place, WAIT_SIGNAL, &signal->waiting, timeout);
}

void ramify_notify(ramify_lp *lp, void *state, ramify_signal *signal)
{
    while (signal->waiting.count)
        process_wake(lp, state, process_open(lp, signal->waiting.first), RAMIFY_DONE);
}
