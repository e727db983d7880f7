/* A loan is the copy of a region that a guarded handler works on. It has a red zone on each side,
 * filled with a known pattern and poisoned, so a stray access does no harm and leaves a trace. */
#ifndef KERNEL_LP_LOAN_H
#define KERNEL_LP_LOAN_H

#include "kernel/lp/region.h"

enum { PATTERN_BYTES = 1024 };

/* What fills a red zone, repeated if need be. */
struct pattern {
    char bytes[PATTERN_BYTES];
};

/* The two variants differ in every byte, so no write can match both. */
void pattern_init(struct pattern *pattern, int variant);

struct loan {
    struct region region;
    char *bytes;
    size_t before, after; /* the red zones' sizes */
    uint8_t *opened;      /* a bit for each byte that ramify_write() has opened, or NULL */
    bool expired;         /* the bytes are red zone too */
    bool sealed;          /* the pages are gone, so that any access faults */
    size_t offset;        /* of an item in its block */
    size_t older_item;    /* the previous loan of an item of the same block, from 1 */
    unsigned labels[3];   /* see poison_label() */
};

/* Fills the bytes from the region's home, and the red zones with the pattern. */
void loan_fill(const struct loan *loan, const struct pattern *pattern);
/* Names the loan and its red zones for Memcheck's reports. */
void loan_label(struct loan *loan);
void loan_drop_labels(const struct loan *loan);
/* Makes the loan's own bytes a red zone. */
void loan_expire(struct loan *loan, const struct pattern *pattern);

/* Each of these returns false and sets `fault` if the handler has misused the loan. */

/* Looks at the red zones. */
bool loan_is_intact(const struct loan *loan, const struct pattern *pattern, struct fault *fault);
/* Makes a range writable. It must not have been changed without leave. */
bool loan_open(struct loan *loan, size_t offset, size_t size, struct fault *fault);
/* Copies the changes home, if all were allowed. */
bool loan_write_back(const struct loan *loan, struct fault *fault);

/* The fault that an access to this address, in or near the loan, amounts to. */
struct fault loan_fault_at(const struct loan *loan, const void *address);

#endif
