/* What containing a crash needs to know of the processor. On any but x86-64 each answer is the
 * cautious one, so fewer crashes are contained. */
#ifndef KERNEL_LP_MACHINE_H
#define KERNEL_LP_MACHINE_H

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

/* Where a call keeps `address` to return to, given its caller's stack pointer; or NULL. */
void **machine_return_slot(uintptr_t pointer, uintptr_t address);
/* Whether the thread has just returned to address 0 through this slot. */
bool machine_returned_through(const ucontext_t *context, void *const *slot);
/* If the thread has called `faulted`, which holds no code, takes it back into that call. */
void machine_undo_wild_call(ucontext_t *context, const void *faulted);
bool machine_may_have_written(const ucontext_t *context);
/* A signal handler starts with the default rounding and traps, and longjmp() would keep those. */
void machine_restore_arithmetic(const ucontext_t *context);

#endif
