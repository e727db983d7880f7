/* Leaving the model's code early. The kernel does that with longjmp(), but a language with
 * destructors must first unwind its frames. So the jump waits until the model's code has returned
 * to unwinder_call(), and is then made whatever that code has done meanwhile. */
#ifndef KERNEL_BASE_UNWINDER_H
#define KERNEL_BASE_UNWINDER_H

#include "kernel/base/memory.h"
#include "kernel/ramify.h"

/* All zeros is an idle one. */
struct unwinder {
    ramify_unwind *unwind; /* NULL unless the running code has one */
    int attempts;          /* at leaving, so far */
    void (*jump)(void *owner);
    void *owner;
};

/* Leaves through `jump`, which must not return. The model's code is unwound first, if it can be. */
_Noreturn void unwinder_leave(struct unwinder *unwinder, void (*jump)(void *owner), void *owner);
/* The same with no unwinding, as from a signal handler. */
_Noreturn void unwinder_jump(struct unwinder *unwinder, void (*jump)(void *owner), void *owner);

/* If so, the model's code is running only to clean up, or because it has caught the exception. */
static inline bool unwinder_is_leaving(const struct unwinder *unwinder)
{
    return unwinder->attempts;
}

HOT void unwinder_call(struct unwinder *unwinder, void (*body)(void *context), void *context,
                       ramify_unwind *unwind)
{
    ramify_unwind *outer = unwinder->unwind;
    unwinder->unwind = unwind;
    CODE_EXIT(body(context));
    unwinder->unwind = outer;
    if (UNLIKELY(unwinder_is_leaving(unwinder)))
        unwinder_leave(unwinder, unwinder->jump, unwinder->owner);
}

#endif
