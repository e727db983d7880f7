#include "kernel/debug/debugging.h"

#include "kernel/debug/breakpoint.h"
#include "kernel/debug/trace.h"
#include "kernel/output/figures.h"

struct debug_options {
    struct trace trace;
    struct breakpoint breakpoint;
};

struct debug {
    struct feature feature;
    struct debug_options options;
    uint16_t reached_flag; /* in a round: some rank has come to the breakpoint */
};

static void check_options(void *state, const struct sync_mode *mode)
{
    (void)mode;
    struct debug *debug = state;
    trace_check_options(&debug->options.trace, debug->feature.options);
}

static void prepare(void *state, struct model *model)
{
    (void)model;
    struct debug *debug = state;
    const struct trace *trace = &debug->options.trace;
    output_name_trace(debug->feature.engine->output, trace->file, trace_columns(trace));
}

static void extend(void *state, struct model *model)
{
    struct debug *debug = state;
    trace_prepare(&debug->options.trace, model);
    breakpoint_prepare(&debug->options.breakpoint, model);
}

static void enter(void *owner, event_handler *handler, ramify_lp *lp, void *state,
                  const ramify_event *event)
{
    breakpoint_enter(&((struct debug *)owner)->options.breakpoint, handler, lp, state, event);
}

static void after(void *owner, ramify_lp *lp, const struct virtual_lp *self)
{
    struct debug *debug = owner;
    breakpoint_leave(&debug->options.breakpoint);
    trace_handler(&debug->options.trace, lp, self);
}

static bool attach(void *state)
{
    struct debug *debug = state;
    struct engine *engine = debug->feature.engine;
    const struct breakpoint *breakpoint = &debug->options.breakpoint;
    const struct trace *trace = &debug->options.trace;
    if (!trace_is_on(trace) && !breakpoint->text)
        return false;
    ramify_time breaks = breakpoint_next(breakpoint);
    engine_observe(engine, (struct observer){debug, breaks == TIME_NEVER ? NULL : enter, after},
                   MIN(breaks, trace_start(trace)));
    engine_limit_speculation(engine, breaks);
    debug->reached_flag = round_add_flag(&engine->time->rounds);
    return true;
}

static void contribute(void *state, struct round *mine)
{
    const struct debug *debug = state;
    if (debug->options.breakpoint.reached)
        mine->flags |= debug->reached_flag;
}

/* Every rank hears of it, so that the LP does not stop again where it migrates to. */
static void conclude(void *state, const struct round *all)
{
    struct debug *debug = state;
    if (all->flags & debug->reached_flag) {
        debug->options.breakpoint.reached = true;
        engine_limit_speculation(debug->feature.engine, TIME_NEVER);
    }
}

static void describe(void *state, json_t *figures)
{
    figures_set(figures, "breaks", ((const struct debug *)state)->options.breakpoint.reached);
}

static void report(void *state, const json_t *ranks, json_t *statistics)
{
    const struct breakpoint *breakpoint = &((const struct debug *)state)->options.breakpoint;
    if (breakpoint->text && !figures_sum(ranks, "breaks"))
        json_array_append_new(json_object_get(statistics, "warnings"),
                              breakpoint_explain_miss(breakpoint));
}

static void save_options(void *state, json_t *manifest)
{
    trace_save(&((struct debug *)state)->options.trace, manifest);
}

static void restore_options(void *state, const json_t *manifest)
{
    struct debug *debug = state;
    trace_restore(&debug->options.trace, debug->feature.options, manifest);
}

#define AT(field) offsetof(struct debug_options, field), OPTION_NOT_IN_RERUN

static const struct option_row option_table[] = {
    {SECTION_DEBUGGING, "trace", "FILE", option_text, AT(trace.file),
     "Write the committed events as CSV"},
    {SECTION_DEBUGGING, "trace-lps", "LIST", trace_read_lps, AT(trace),
     "Trace only the events of these LPs, such as 3,10-19"},
    {SECTION_DEBUGGING, "trace-from", "T", option_not_negative, AT(trace.scope.from),
     "Trace only the events from this time on"},
    {SECTION_DEBUGGING, "trace-until", "T", option_positive, AT(trace.scope.until),
     "Trace only the events before this time"},
    {SECTION_DEBUGGING, "trace-hashes", NULL, option_flag, AT(trace.scope.hashes),
     "Add hashes of each handler's state, sends and records, and rows for init and finish"},
    {SECTION_DEBUGGING, "trace-sums", "N", option_count, AT(trace.slice_count),
     "Report the sums of those hashes as metrics, for N slices of the traced time"},
    {SECTION_DEBUGGING, "break", "LP@T", breakpoint_read, AT(breakpoint),
     "Stop in the debugger before this LP's first event from time T on"},
    {0}};

const struct feature_type debug_feature = {sizeof(struct debug),
                                           offsetof(struct debug, reached_flag),
                                           option_table,
                                           .check_options = check_options,
                                           .prepare = prepare,
                                           .extend = extend,
                                           .attach = attach,
                                           .contribute = contribute,
                                           .conclude = conclude,
                                           .describe = describe,
                                           .report = report,
                                           .save_options = save_options,
                                           .restore_options = restore_options};
