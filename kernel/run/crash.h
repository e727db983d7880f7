/* Reports on a handler that has crashed, or does not return. */
#ifndef KERNEL_RUN_CRASH_H
#define KERNEL_RUN_CRASH_H

#include "kernel/run/state.h"

/* Describes the handler that is running, if any, for a crash report. Async-signal-safe. */
void rank_report_crash(const struct rank *rank, int signal, int descriptor);
/* Adds this run's committed crashes to the rank's figures. */
void crash_describe(const struct rank *rank, json_t *figures);
/* On rank 0, once the outcomes are known. Returns the signal of the first that crashed, or 0. */
int crash_report_scenarios(struct rank *rank);
/* From another thread, about the handler that has been running on `self` for so long. */
void crash_report_stall(const struct rank *rank, const struct virtual_lp *self, uint64_t seconds,
                        int descriptor);

#endif
