/* Committed records and log lines. They arrive in any order, wait in sorted runs in a temporary
 * file, and are read back merged. */
#ifndef KERNEL_OUTPUT_SPOOL_H
#define KERNEL_OUTPUT_SPOOL_H

#include "kernel/base/buffer.h"
#include "kernel/base/console.h"
#include "kernel/base/setup.h"
#include "kernel/event/effect.h"

struct spool {
    struct console *console;
    size_t room; /* bytes of memory that it may fill, and so may whoever reads it */
    struct buffer recent;
    bool recent_sorted, has_logs;
    bool may_overflow; /* see spool_allow_overflow() */
    bool overflows;    /* the file has failed, so all further effects stay in `recent` */
    bool has_file;
    int file;
    struct {
        uint64_t *items; /* where each run ends */
        size_t count, capacity;
    } runs;
};

/* Makes the temporary file now, or refuses the run. Otherwise it is made when it is needed. */
void spool_prepare(struct spool *spool, ramify_setup *setup);
/* For a run whose events are over: if the file cannot be written, memory is better than a loss. */
void spool_allow_overflow(struct spool *spool);
/* Failures of the temporary file end the run, through console_abort(). */
void spool_add(struct spool *spool, const struct effect *effect);
static inline uint64_t spool_bytes(const struct spool *spool)
{
    return spool->recent.size + (spool->runs.count ? spool->runs.items[spool->runs.count - 1] : 0);
}

void spool_release(struct spool *spool);

/* Nothing may be added while a cursor is open. */
struct spool_cursor *spool_open(struct spool *spool);
/* The next effect, valid until the following call, or NULL at the end. */
const struct effect *spool_next(struct spool_cursor *cursor);
void spool_close(struct spool_cursor *cursor);

#endif
