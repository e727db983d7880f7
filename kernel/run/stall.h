/* The watchdog for a handler that does not return. Handlers note nothing for it: another thread
 * looks once a second at what the engine has written anyway. */
#ifndef KERNEL_RUN_STALL_H
#define KERNEL_RUN_STALL_H

#include "kernel/base/activity.h"

struct rank;

struct stall {
    const struct rank *rank;
    pthread_t thread; /* the rank's own */
    int descriptor;
    /* What was running at the last look. No two runs of handlers agree in all of these. */
    struct sighting {
        const struct virtual_lp *self;
        uint64_t fast, executed, coasted, lp, set;
    } seen;
    uint64_t seconds; /* since it was first seen */
    double next_report;
};

/* Call it on the rank's thread. The watch lasts until activity_look_at() is given NULL. */
void stall_watch(struct stall *stall, const struct rank *rank, struct activity *activity);

#endif
