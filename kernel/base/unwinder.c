#include "kernel/base/unwinder.h"

/* Each destructor may well fail once more. Code that has caught so many exceptions is retrying in a
 * loop, and would never return. */
enum { MOST_ATTEMPTS = 1000 };

static _Thread_local struct unwinder *leaving;

void unwinder_leave(struct unwinder *unwinder, void (*jump)(void *owner), void *owner)
{
    if (unwinder->unwind && unwinder->attempts++ < MOST_ATTEMPTS) {
        unwinder->jump = jump;
        unwinder->owner = owner;
        leaving = unwinder;
        unwinder->unwind();
    }
    unwinder_jump(unwinder, jump, owner);
}

void unwinder_jump(struct unwinder *unwinder, void (*jump)(void *owner), void *owner)
{
    *unwinder = (struct unwinder){0};
    leaving = NULL;
    jump(owner);
    __builtin_unreachable();
}

void ramify_end_unwinding(void)
{
    if (leaving)
        unwinder_jump(leaving, leaving->jump, leaving->owner);
}
