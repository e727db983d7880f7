/* --break LP@T. Until that event has run, no rank speculates from T on. So the handler at which the
 * debugger stops has the state and the event of a sequential run, and is never undone. */
#ifndef KERNEL_DEBUG_BREAKPOINT_H
#define KERNEL_DEBUG_BREAKPOINT_H

#include <jansson.h>
#include <signal.h>

#include "kernel/lp/handler.h"
#include "kernel/options/values.h"

struct breakpoint {
    const char *text; /* as typed; NULL if there is none */
    ramify_id lp;
    double units;
    ramify_time from; /* the same in ticks */
    bool is_checked;  /* against the model's LPs */
    bool reached;     /* once in a study */
    bool catches_trap;
    struct sigaction programs_action; /* for SIGTRAP, while `catches_trap` */
};

option_reader breakpoint_read;
/* After the model's set-up. It may refuse. */
void breakpoint_prepare(struct breakpoint *breakpoint, const struct model *model);

/* The time from which it may still stop, or TIME_NEVER. */
static inline ramify_time breakpoint_next(const struct breakpoint *breakpoint)
{
    return breakpoint->text && !breakpoint->reached ? breakpoint->from : TIME_NEVER;
}

/* Calls an event's handler, and first stops if this is the event. Follow it with the second, even
 * if the handler does not return. */
void breakpoint_enter(struct breakpoint *breakpoint, event_handler *handler, ramify_lp *lp,
                      void *state, const ramify_event *event);
void breakpoint_leave(struct breakpoint *breakpoint);
/* The warning for a study that never came to it. */
json_t *breakpoint_explain_miss(const struct breakpoint *breakpoint);

#endif
