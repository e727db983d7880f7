/* Running a handler on loans: under --check, and whenever AddressSanitizer or Memcheck watches. */
#ifndef KERNEL_LP_GUARDED_H
#define KERNEL_LP_GUARDED_H

#include <signal.h>

#include "kernel/lp/handler.h"

/* A lender if handlers are to be guarded, and otherwise NULL. */
struct lender *guarded_lender(bool checks);
/* Like handler_attempt(). If the handler misused a region, returns a message for the caller to
 * free, and the handler's sends and effects are not to be trusted. */
char *guarded_attempt(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal,
                      enum pass pass);
/* To be called on a crash, with the signal handler's arguments. If the running handler has met a
 * fence, the call leaves through its escape. Otherwise it returns. */
void guarded_catch(int signal, siginfo_t *details, void *context);

#endif
