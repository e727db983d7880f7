/* Committed records and log lines. They arrive in any order, wait in sorted runs in a temporary
 * file, and are read back merged. */
#ifndef KERNEL_OUTPUT_SPOOL_H
#define KERNEL_OUTPUT_SPOOL_H

#include "kernel/base/buffer.h"
#include "kernel/base/console.h"
#include "kernel/event/effect.h"

struct spool {
    struct console *console;
    size_t room; /* bytes of memory that it may fill, and so may whoever reads it */
    struct buffer recent;
    bool recent_sorted, has_logs;
    int file; /* open once there is a run */
    struct {
        uint64_t *items; /* where each run ends */
        size_t count, capacity;
    } runs;
};

/* Failures of the temporary file end the run, through console_abort(). */
void spool_add(struct spool *spool, const struct effect *effect);
void spool_release(struct spool *spool);

/* Nothing may be added while a cursor is open. */
struct spool_cursor *spool_open(struct spool *spool);
/* The next effect, valid until the following call, or NULL at the end. */
const struct effect *spool_next(struct spool_cursor *cursor);
void spool_close(struct spool_cursor *cursor);

#endif
