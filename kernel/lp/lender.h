/* The lender hands a guarded handler a loan in place of each region, and takes them all back when
 * it has returned.
 *
 * Invariant: the handler never holds a pointer to the kernel's memory, and what it wrote reaches
 * that memory only if the loan's red zones are intact. Where a loan lies within its pages depends
 * only on what this run of the handler asked for, so a fault reads the same in every mode. */
#ifndef KERNEL_LP_LENDER_H
#define KERNEL_LP_LENDER_H

#include "kernel/lp/region.h"

struct lender;

/* The two runs of --check see their loans at different addresses, among different bytes. The first
 * has wide red zones, which show how far a write went. The second has each loan end at a fence, so
 * that even a read past the end faults. */
enum pass { PASS_FIRST, PASS_SECOND };

struct lender *lender_create(void);
void lender_destroy(struct lender *lender);

/* Starts a run of a handler. A fault that is found while it runs leaves through `leave(lp)`. */
void lender_begin(struct lender *lender, enum pass pass, void (*leave)(ramify_lp *lp),
                  ramify_lp *lp);
/* Takes every loan back, and returns a message for the caller to free if there was a fault. If the
 * handler was `abandoned`, its sends no longer exist. */
char *lender_end(struct lender *lender, bool abandoned);

/* Lends a region that is not on the heap. */
void *lender_lend(struct lender *lender, struct region region);
/* Lends a heap block, and lets the handler touch `size` bytes at `offset`. All calls for one block
 * point into one loan. */
void *lender_lend_block(struct lender *lender, struct region block, size_t offset, size_t size);
/* Lends a container's item, which lies at `offset` in its block, apart from its neighbours. */
void *lender_lend_item(struct lender *lender, struct region item, size_t offset);
/* Takes back every loan of this block and its items, whose pointers are no longer valid. */
void lender_recall(struct lender *lender, ramify_handle handle);

/* Whether an access that faulted at this address met a fence. If so, lender_end() will say it. */
bool lender_note_fence(struct lender *lender, const void *address);
/* What the running handler did wrong at this address, for the caller to free, or NULL. */
char *lender_explain(const struct lender *lender, const void *address);

#endif
