/* --trace. A row is an effect of the handler that it describes, so it is rolled back, cloned, saved
 * and put in order as a record is, and only committed events reach the file. */
#ifndef KERNEL_DEBUG_TRACE_H
#define KERNEL_DEBUG_TRACE_H

#include <jansson.h>

#include "kernel/lp/handler.h"
#include "kernel/options/values.h"

/* The options that decide which rows there are. All zeros is every event. */
struct trace_scope {
    const char *lps;    /* as typed */
    double from, until; /* units; `until` is 0 if not given */
    bool hashes;
};

struct trace {
    const char *file; /* NULL if not given */
    struct trace_scope scope;
    uint32_t slice_count; /* of --trace-sums; 0 if not given */

    bool is_inherited; /* a checkpoint holds its first rows, so it goes on even without a file */
    ramify_time began; /* a resumed run may lack the rows before this */
    bool is_prepared;
    struct lp_range {
        ramify_id first, last;
    } * ranges; /* in order and apart */
    size_t range_count;
    ramify_time from, until;
    ramify_time slice_ticks;
    struct slice {
        const char *handlers, *sum; /* the names of its metrics */
    } * slices;                     /* one before `from`, `slice_count`, and one from `until` on */
};

/* Its field is the whole trace. */
option_reader trace_read_lps;
/* These three may refuse. The second takes over the scope of a checkpoint that holds a trace, and
 * the third follows the model's set-up. */
void trace_check_options(const struct trace *trace, const struct options *options);
void trace_restore(struct trace *trace, struct options *options, const json_t *manifest);
void trace_prepare(struct trace *trace, const struct model *model);
void trace_save(const struct trace *trace, json_t *manifest);

static inline bool trace_has_rows(const struct trace *trace)
{
    return trace->file || trace->is_inherited;
}

static inline bool trace_is_on(const struct trace *trace)
{
    return trace_has_rows(trace) || trace->slice_count;
}

/* The time from which it must see every handler, or TIME_NEVER. */
static inline ramify_time trace_start(const struct trace *trace)
{
    return trace->slice_count ? 0 : trace_has_rows(trace) ? trace->from : TIME_NEVER;
}

/* The file's columns after `lp`. */
const char *trace_columns(const struct trace *trace);
/* Adds the row and the sums of a handler that has just returned or failed. */
void trace_handler(const struct trace *trace, ramify_lp *lp, const struct virtual_lp *self);

#endif
