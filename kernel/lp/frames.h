/* Reads the stack of a thread that a signal has stopped, to tell whether its handler can be left.
 *
 * Invariant: a handler is left only if no frame between the signal and the nearest CODE_EXIT can be
 * halfway through a change to anything that the kernel uses. Such frames are the kernel's own, and
 * those of the allocator, MPI, the dynamic linker and the C library, apart from a few functions
 * that hold no lock. A stack that cannot be read is never left. */
#ifndef KERNEL_LP_FRAMES_H
#define KERNEL_LP_FRAMES_H

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

struct standing {
    enum {
        STANDS_ELSEWHERE, /* outside a handler, or nobody can say where */
        STANDS_FREE,      /* in the model's own code, or in a function such as memcpy() */
        /* In a call such as snprintf() or abort(). That may be left if it fails on its arguments or
         * raises the signal itself, but not at just any instruction. */
        STANDS_IN_SIMPLE_CALL,
        STANDS_IN_CALL /* in any other call that the handler has made */
    } place;
    bool overflows;     /* the faulting address lies in the innermost frames, or just below */
    void **return_slot; /* where that call keeps its return address; NULL if that is not known */
};

/* Finds the libraries. Returns false if no stack can be judged in this program. */
bool frames_prepare(void);
/* To be called first on any signal. Does not return if frames_read() itself has faulted. */
void frames_catch(void);
/* In a signal handler, with the signal unblocked. */
struct standing frames_read(const siginfo_t *details, ucontext_t *context);

#endif
