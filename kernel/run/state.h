/* A rank's whole state, which only this folder sees. The kernel has no mutable globals. */
#ifndef KERNEL_RUN_STATE_H
#define KERNEL_RUN_STATE_H

#include "kernel/run/progress.h"

struct finish {
    const char *saved_in; /* set if the run stops at a checkpoint, and so has no results yet */
    bool has_scenarios;   /* whether this run's own scenarios belong in the report */
    bool over;
    double seconds;
    int figures_frame;
    struct spool_cursor *cursor;
    bool has_just_sent;  /* such a step is not idle, even if it has congested the link */
    json_t *own, *ranks; /* figures: this rank's, and on rank 0 everyone's */
    size_t reported;
    char *statistics, *listing; /* as text: without the scenarios, and with them if asked for */
};

struct rank {
    struct engine engine;
    struct timekeeper time;
    struct output output;
    struct wire wire;
    struct model model;
    struct options options;
    struct pool pool;
    struct console console;
    ramify_setup setup;

    struct settings settings;
    struct feature *active; /* the features in use */
    struct progress progress;
    struct standstill standstill; /* before and after the events */
    struct finish finish;
    struct store store;     /* these two outlive a run */
    struct results results; /* on rank 0 */
    uint64_t created;       /* by the wall clock */
    uint64_t opening;       /* nanoseconds in ramify_main() before that, mostly to start MPI */
    const char *program;
};

#endif
