/* Finding processes. */
#include "kernel/process/process.h"

ramify_process ramify_process_of(const void *variables)
{
    return process_id((const struct process *)variables - 1);
}

const struct process *process_find(ramify_lp *lp, ramify_handle handle)
{
    if (!ramify_is_allocated(lp, handle) || ramify_size(lp, handle) <= sizeof(struct process))
        return NULL;
    const struct process *process = ramify_read(lp, handle);
    bool is_one = process_handle(process) == handle &&
                  ramify_size(lp, handle) == sizeof *process + process->size;
    return is_one ? process : NULL;
}

bool ramify_is_alive(ramify_lp *lp, ramify_process process)
{
    const struct process *found = process_find(lp, (ramify_handle)process);
    return found && process_id(found) == process;
}
