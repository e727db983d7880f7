/* Running a handler on loans: under --check, and whenever AddressSanitizer or Memcheck watches. */
#ifndef KERNEL_LP_GUARDED_H
#define KERNEL_LP_GUARDED_H

#include "kernel/lp/handler.h"

/* A lender if handlers are to be guarded, and otherwise NULL. */
struct lender *guarded_lender(bool checks);
/* Like handler_attempt(). If the handler misused a region, returns a message for the caller to
 * free, and the handler's sends and effects are not to be trusted. */
char *guarded_attempt(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal,
                      enum pass pass);

#endif
