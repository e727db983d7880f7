/* The signals that count as a crash, and how a scenario's error names one. */
#ifndef KERNEL_BASE_CRASHES_H
#define KERNEL_BASE_CRASHES_H

#include <stdint.h>

/* It is followed by the signal's name. Any other error starts with "LP". */
#define CRASH_PREFIX "crashed with "

/* It ends with 0. */
extern const int CRASH_SIGNALS[];

/* Async-signal-safe. */
const char *crash_name(int signal);
/* The signal with which a scenario crashed, or 0 if its error is of another kind. */
int crash_in_error(const char *error);
/* Tells the errors of different crashes apart. */
uint64_t crash_key(const char *error);

#endif
