/* Watching a run: the progress line, the timeline for the statistics, and the watchdog. */
#ifndef KERNEL_RUN_PROGRESS_H
#define KERNEL_RUN_PROGRESS_H

#include <jansson.h>

#include "kernel/base/sampler.h"
#include "kernel/sync/round.h"

struct progress {
    struct sampler timeline;
    bool terminal, line_open;
    double printed_at, printed_time;
    uint64_t printed_events;
    /* The watchdog: when GVT or this rank last moved, and how long it waits from then. */
    struct vtime gvt;
    uint64_t executed;
    double moved_at, patience;
};

void progress_start(struct rank *rank);
void progress_conclude(struct rank *rank, const struct round *all);
/* For steps in which no event ran. */
void progress_watch(struct rank *rank);
/* Makes way for other output. */
void progress_clear_line(struct rank *rank);

#endif
