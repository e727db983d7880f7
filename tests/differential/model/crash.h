/* Real signals from within a handler. */
#ifndef TESTS_DIFFERENTIAL_MODEL_CRASH_H
#define TESTS_DIFFERENTIAL_MODEL_CRASH_H

#include "kernel/ramify.h"

/* Any number picks one of several ways to crash. */
void crash_now(ramify_lp *lp, uint64_t way);
/* How the error of a scenario that has crashed in that way starts. */
const char *crash_error(uint64_t way);
/* Does what the watchdog does to a handler that takes too long. */
void crash_postpone(void);

#endif
