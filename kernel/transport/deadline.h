/* Reports and limits the waits at start-up and shut-down. Most of them are inside blocking MPI
 * calls, which cannot be interrupted, so a thread looks on. It ends when the deadline stops. */
#ifndef KERNEL_TRANSPORT_DEADLINE_H
#define KERNEL_TRANSPORT_DEADLINE_H

#include "kernel/base/ticker.h"

struct wait {
    const char *object; /* completes "has waited 20 s for" */
    const char *advice; /* the likely cause, and its remedy */
    bool endless;       /* it is reported, but the limit does not apply */
    long patience;      /* if not 0, seconds after which the process ends, and that is no error */
};

/* The caller sets the first four fields. */
struct deadline {
    long limit;                /* seconds that one wait may last, or 0 for no limit */
    _Atomic int rank;          /* for the messages; negative while it is unknown */
    void (*expire)(void *job); /* ends the process; the thread calls it at the limit */
    void *job;
    const struct wait *_Atomic wait; /* set it to begin the next, which has the whole limit anew */
    struct ticker ticker;
    const struct wait *timed; /* the thread's: the wait that it has last seen, and for how long */
    long seconds, next_report;
};

/* From now on, a long wait is reported on standard error, and the limit ends the process. */
void deadline_start(struct deadline *deadline, const struct wait *first);
void deadline_stop(struct deadline *deadline);

#endif
