/* Turns a crash in a handler into a failure of its event, which can be rolled back. It also takes a
 * speculative handler that does not return off the processor.
 *
 * Invariant: the run goes on only if the kernel's own state is whole. frames.h says when a handler
 * can be left. A stack that overflows in a call which cannot be left gets room for that call to
 * end, and the handler is left as the call returns. */
#ifndef KERNEL_LP_CONTAINMENT_H
#define KERNEL_LP_CONTAINMENT_H

#include <signal.h>

#include "kernel/lp/handler.h"

/* Asks a thread to give up a handler whose event is still speculative; otherwise it does nothing.
 * Debuggers pass this signal on in silence. */
enum { SIGNAL_POSTPONE = SIGURG };

/* Call it before any signal can come. RAMIFY_CONTAIN=0 leaves only the fences of guarded handlers.
 */
void containment_prepare(void);
/* From now on, signals to this thread concern `lp`'s handlers; NULL ends that. */
void containment_watch(ramify_lp *lp);
/* To be called on a crash or SIGNAL_POSTPONE, on an alternate stack, with the signal handler's
 * arguments. It may leave through the running handler's escape. If it returns true, the signal
 * handler must return at once. Otherwise the signal has not been dealt with. */
bool containment_catch(int signal, siginfo_t *details, void *context);

#endif
