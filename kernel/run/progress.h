/* Watching a run: the progress line, the timeline for the statistics, and the watchdog. */
#ifndef KERNEL_RUN_PROGRESS_H
#define KERNEL_RUN_PROGRESS_H

#include "kernel/base/sampler.h"
#include "kernel/run/settings.h"

struct progress {
    const struct engine *engine;
    const struct settings *settings;
    struct sampler timeline;
    bool terminal;
    double printed_at, printed_time;
    uint64_t printed_events;
    /* The watchdog: when GVT or this rank last moved, and how long it waits from then. */
    struct vtime gvt;
    uint64_t executed;
    double moved_at, patience;
};

void progress_start(struct progress *progress, const struct engine *engine,
                    const struct settings *settings);
void progress_conclude(struct progress *progress, const struct round *all);
/* For steps in which no event ran. */
void progress_watch(struct progress *progress);

#endif
