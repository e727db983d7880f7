/* Committed lines of one kind. They arrive in any order, wait in sorted runs in a temporary
 * file, and are read back merged. */
#ifndef KERNEL_OUTPUT_SPOOL_H
#define KERNEL_OUTPUT_SPOOL_H

#include "kernel/base/buffer.h"
#include "kernel/base/console.h"
#include "kernel/base/setup.h"
#include "kernel/event/effect.h"

struct spool {
    struct console *console;
    size_t room; /* bytes of memory that it may fill */
    struct buffer recent;
    size_t last;   /* where its latest line starts */
    bool unsorted; /* `recent` is not known to be in order */
    struct spool_extent {
        uint64_t bytes;
        ramify_time earliest, latest; /* of the lines, if there are any */
    } extent;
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
/* Moves the lines before this time to a spool of their own. If some lines are in the file, it moves
 * all. */
struct spool spool_take(struct spool *spool, ramify_time until);
void spool_release(struct spool *spool);

/* Sets of kinds of line, as bits. */
enum { ALL_LINES = (1 << LINE_KINDS) - 1, ALL_BUT_RECORDS = ALL_LINES - (1 << LINES_OF_RECORDS) };

/* Merges the spools of these kinds. Nothing may be added to them while the cursor is open. */
struct spool_cursor *spool_open(struct spool spools[LINE_KINDS], unsigned kinds);
/* The next effect, valid until the following call, or NULL at the end. */
const struct effect *spool_next(struct spool_cursor *cursor);
void spool_close(struct spool_cursor *cursor);

/* Both replicas of a part may have spooled a line. All zeros has seen none. */
struct line_filter {
    struct place previous[LINE_KINDS];
    bool has_seen[LINE_KINDS];
};

/* Takes one scenario's lines in order, and returns false for a second copy. */
static inline bool line_is_new(struct line_filter *filter, const struct effect *line)
{
    enum line_kind kind = line_kind_of(line);
    bool is_new = !filter->has_seen[kind] || filter->previous[kind].time != line->place.time ||
                  place_compare(&filter->previous[kind], &line->place) != 0;
    filter->previous[kind] = line->place;
    filter->has_seen[kind] = true;
    return is_new;
}

#endif
