/* A rank that is stuck in one call, such as the model's setup() or a write to a pipe, cannot report
 * it. So the rank says beforehand what it is about to do, and a thread reports a long stay. */
#ifndef KERNEL_BASE_ACTIVITY_H
#define KERNEL_BASE_ACTIVITY_H

#include "kernel/base/ticker.h"
#include "kernel/ramify.h"

/* Each further report of one standstill waits so many times as long, so as not to flood a log. */
enum { WATCHDOG_BACKOFF = 4 };

struct activity {
    const char *model;
    int rank, descriptor;
    double patience; /* seconds before the first report; see activity_set_patience() */
    struct ticker ticker;
    pthread_mutex_t lock; /* of what follows */
    char text[512];       /* empty if nothing is being watched */
    double seconds, next_report;
    void (*look)(void *context);
    void *context;
};

/* Reports go to the file `descriptor`. They are lost if it is negative. */
void activity_start(struct activity *activity, const char *model, int rank, int descriptor);
void activity_stop(struct activity *activity);
/* Has the thread also call `look` once a second. With NULL, no call is under way on return. */
void activity_look_at(struct activity *activity, void (*look)(void *context), void *context);

/* These do nothing if `activity` is NULL. Each activity ends the one before it. */
void activity_set_patience(struct activity *activity, double seconds);
/* The text completes "rank 3 has spent 60 s". */
void activity_begin(struct activity *activity, const char *format, ...) RAMIFY_PRINTF(2, 3);
/* Reports the current activity sooner, since it depends on a program that may never come. */
void activity_awaits_pipe(struct activity *activity);
void activity_end(struct activity *activity);

#endif
