/* A rank's whole state, which only this folder sees. The kernel has no mutable globals. */
#ifndef KERNEL_RUN_STATE_H
#define KERNEL_RUN_STATE_H

#include "kernel/run/progress.h"

/* See parts.h. */
struct parts {
    int frame;
    bool has_handed_over, has_partners_records, is_written;
    struct buffer instructions; /* empty until they have come */
    int others_written;         /* on the run's first rank */
};

struct finish {
    const char *saved_in; /* set if the run stops at a checkpoint, and so has no results yet */
    bool has_scenarios;   /* whether this run's own scenarios belong in the report */
    bool over;
    int figures_frame;
    struct parts parts;
    int sent_kinds; /* of lines; the cursor is over the next */
    struct spool_cursor *cursor;
    bool has_sent;
    bool has_just_sent; /* such a step is not idle, even if it has congested the link */
    json_t *ranks;      /* on the run's first rank: everyone's figures */
    size_t reported;
    char *statistics, *listing; /* as text: without the scenarios, and with them if asked for */
};

struct rank {
    /* These are made anew for each run. */
    struct engine engine;
    struct timekeeper time;
    struct output output;
    struct wire wire;
    struct feature *active;       /* the features in use */
    struct standstill standstill; /* before and after the events */
    struct finish finish;

    struct model model;
    struct options options;
    struct pool pool;
    struct console console;
    ramify_setup setup;
    /* If set-up reads the seed: the model as declared, and as built for the first seed; and the
     * memory of the one that is built for another. */
    struct model unbuilt, first_model;
    ramify_setup reseeded;

    struct settings settings;
    struct assignment assignment;
    struct writer writer;
    struct store store;
    struct results results; /* on rank 0 */
    struct progress progress;
    json_t *figures; /* of the runs so far */
    struct {
        struct team team;
        struct transport *transport;
    } pairs;          /* the view that a mode with replicas has made of that team */
    int number;       /* among all ranks */
    uint64_t created; /* by the wall clock */
    uint64_t opening; /* nanoseconds in ramify_main() before that, mostly to start MPI */
    const char *program;
};

/* Whether the run's end is the study's. */
static inline bool rank_ends_study(const struct rank *rank)
{
    return rank->assignment.order.alone || rank->assignment.order.task == TASK_CLOSE;
}

#endif
