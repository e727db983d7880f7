/* Stands in for a model's computation in benchmarks. */
#ifndef MODELS_COMMON_WORK_H
#define MODELS_COMMON_WORK_H

#include <time.h>

static inline double work_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return 1e6 * (double)now.tv_sec + 1e-3 * (double)now.tv_nsec;
}

/* Keeps the processor busy for this long, and affects no result. It goes by the thread's CPU
 * clock, so that time spent descheduled does not count as work. Reading that clock is a system
 * call, whose cost would distort very short work, so such work goes by the wall clock. */
static inline void work_burn(double microseconds)
{
    const double long_enough = 20;
    if (microseconds <= 0)
        return;
    clockid_t clock = microseconds < long_enough ? CLOCK_MONOTONIC : CLOCK_THREAD_CPUTIME_ID;
    double end = work_clock(clock) + microseconds;
    while (work_clock(clock) < end)
        continue;
}

#endif
