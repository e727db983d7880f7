/* Finding processes that can never wake. */
#ifndef KERNEL_PROCESS_STUCK_H
#define KERNEL_PROCESS_STUCK_H

#include "kernel/process/process.h"

/* Nothing can wake any process, for this reason. Fails the handler unless all of them may idle. */
void stuck_report_any(ramify_lp *lp, const void *state, const ramify_routine *routines,
                      const char *reason);

#endif
