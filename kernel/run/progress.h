/* Watching a run: the progress line, the timeline for the statistics, and the watchdog. */
#ifndef KERNEL_RUN_PROGRESS_H
#define KERNEL_RUN_PROGRESS_H

#include "kernel/base/sampler.h"
#include "kernel/run/settings.h"

/* A rank's wait for others, which the watchdog reports at growing intervals. */
struct standstill {
    bool waiting;
    uint64_t since;  /* by the wall clock */
    double patience; /* seconds from then until the next report */
};

/* Returns the seconds since the rank last moved if it is time for a report, and otherwise 0. */
double standstill_due(struct standstill *standstill, bool moved, uint64_t now, double patience);

struct progress {
    const struct engine *engine;
    const struct settings *settings;
    struct sampler timeline;
    bool terminal;
    double printed_at, printed_time;
    uint64_t printed_events;
    /* The watchdog: where GVT and this rank stood when either last moved. */
    struct vtime gvt;
    uint64_t executed;
    struct standstill standstill;
};

void progress_start(struct progress *progress, const struct engine *engine,
                    const struct settings *settings);
void progress_conclude(struct progress *progress, const struct round *all);
/* For steps in which no event ran. */
void progress_watch(struct progress *progress);

#endif
