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
    uint64_t started,
        stopped; /* by the wall clock: when this rank's first run began, and its latest ended */
    double printed_at,
        printed_share; /* seconds since then; and the share of all work that was done */
    uint64_t printed_events;
    /* The watchdog: where GVT and this rank stood when either last moved. */
    struct vtime gvt;
    uint64_t executed;
    struct standstill standstill;
};

void progress_init(struct progress *progress, const struct engine *engine,
                   const struct settings *settings);
/* At the start of each run. */
void progress_start(struct progress *progress);
void progress_conclude(struct progress *progress, const struct round *all);
/* On rank 0, when the events are over: the lines go on while the tables are written. */
void progress_follow_writing(struct progress *progress, struct output *output);
/* For steps in which no event ran. */
void progress_watch(struct progress *progress);

/* On rank 0, for a study of several batches, in place of the runs' own lines and samples. */
bool progress_is_due(const struct progress *progress, uint64_t now);
void progress_of_study(struct progress *progress, uint64_t now, double share, uint64_t scenarios,
                       uint64_t executed);

#endif
