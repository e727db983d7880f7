/* The options of a trace: reading and checking them, and keeping them in checkpoints. */
#include <stdlib.h>

#include "kernel/base/digits.h"
#include "kernel/debug/trace.h"
#include "kernel/text/text.h"

enum { MOST_SLICES = 4096 }; /* each is two metrics in every scenario */

static int compare_ranges(const void *left, const void *right)
{
    const struct lp_range *a = left, *b = right;
    return (a->first > b->first) - (a->first < b->first);
}

static bool parse_range(char *text, struct lp_range *range)
{
    const char *start = strsep(&text, "-");
    int64_t first, last;
    if (!ramify_text_integer(start, &first) || !ramify_text_integer(text ? text : start, &last) ||
        first > last || last >= RAMIFY_MAX_LPS)
        return false;
    *range = (struct lp_range){(ramify_id)first, (ramify_id)last};
    return true;
}

static void join_ranges(struct trace *trace)
{
    struct lp_range *kept = trace->ranges;
    qsort(kept, trace->range_count, sizeof *kept, compare_ranges);
    for (size_t i = 1; i < trace->range_count; i++) {
        if (trace->ranges[i].first <= kept->last + 1)
            kept->last = MAX(kept->last, trace->ranges[i].last);
        else
            *++kept = trace->ranges[i];
    }
    trace->range_count = (size_t)(kept - trace->ranges) + 1;
}

void trace_read_lps(struct options *options, const char *name, const char *text, void *field)
{
    struct trace *trace = field;
    char *rest = setup_format(options->setup, "%s", text), *item;
    bool is_list = true;
    trace->scope.lps = setup_format(options->setup, "%s", text);
    trace->range_count = 0;
    while (is_list && (item = ramify_text_field(&rest)))
        is_list =
            parse_range(item, SETUP_APPEND(options->setup, trace->ranges, trace->range_count));
    if (!is_list || !trace->range_count)
        option_refuse(options, "--%s is '%s', but must list LPs and rising ranges, such as 3,10-19",
                      name, text_excerpt(options->setup, text));
    join_ranges(trace);
}

static bool is_narrowed(struct trace_scope scope)
{
    return scope.lps || scope.from > 0 || scope.until > 0 || scope.hashes;
}

void trace_check_options(const struct trace *trace, const struct options *options)
{
    struct trace_scope scope = trace->scope;
    if (is_narrowed(scope) && !trace_is_on(trace))
        option_refuse(options, "--trace-%s has no trace to act on; add --trace FILE",
                      scope.lps         ? "lps"
                      : scope.from > 0  ? "from"
                      : scope.until > 0 ? "until"
                                        : "hashes");
    if (scope.until > 0 && scope.until <= scope.from)
        option_refuse(options,
                      "--trace-until is %s, and leaves out the events from then on, so it must be "
                      "later than --trace-from",
                      exact_text(scope.until).text);
    if (trace->slice_count && (scope.until == 0 || trace->slice_count > MOST_SLICES))
        option_refuse(options,
                      "--trace-sums divides the time up to --trace-until into at most %d "
                      "slices; give that time, and no more slices",
                      MOST_SLICES);
}

static json_t *describe_scope(struct trace_scope scope)
{
    return json_pack("{ss* sf sf sb}", "lps", scope.lps, "from", scope.from, "until", scope.until,
                     "hashes", scope.hashes);
}

void trace_save(const struct trace *trace, json_t *manifest)
{
    if (trace_has_rows(trace))
        json_object_set_new(manifest, "trace",
                            json_pack("{so sI}", "scope", describe_scope(trace->scope), "began",
                                      (json_int_t)trace->began));
}

/* Rows of one scope cannot be continued with those of another. */
void trace_restore(struct trace *trace, struct options *options, const json_t *manifest)
{
    const json_t *saved = json_object_get(manifest, "trace");
    const json_t *scope = json_object_get(saved, "scope");
    trace->began = json_integer_value(saved ? json_object_get(saved, "began")
                                            : json_object_get(manifest, "reached"));
    if (!saved)
        return;
    json_t *given = describe_scope(trace->scope);
    bool differs = is_narrowed(trace->scope) && !json_equal(given, scope);
    json_decref(given);
    if (differs)
        ramify_refuse(
            options->setup,
            "--resume: the checkpoint holds a trace with other --trace-lps, --trace-from, "
            "--trace-until or --trace-hashes; leave those out, or start a new run");
    const char *lps = json_string_value(json_object_get(scope, "lps"));
    if (lps)
        trace_read_lps(options, "trace-lps", lps, trace);
    trace->scope.from = json_number_value(json_object_get(scope, "from"));
    trace->scope.until = json_number_value(json_object_get(scope, "until"));
    trace->scope.hashes = json_is_true(json_object_get(scope, "hashes"));
    trace->is_inherited = true;
}

static struct slice name_slice(const struct model *model, ramify_time from, ramify_time until)
{
    const char *span = setup_format(model->setup, "%s..%s", model_time_text(model, from).text,
                                    model_time_text(model, until).text);
    return (struct slice){setup_format(model->setup, "trace.handlers@%s", span),
                          setup_format(model->setup, "trace.sum@%s", span)};
}

static void make_slices(struct trace *trace, const struct model *model)
{
    if (trace->until == TIME_NEVER)
        ramify_refuse(model->setup, "--trace-until is past the last time on this model's clock; "
                                    "give --trace-sums an earlier one");
    uint32_t count = trace->slice_count;
    trace->slice_ticks = MAX(trace->until - trace->from - 1, 0) / count + 1;
    trace->slices = ramify_setup_array(model->setup, NULL, count + 2, sizeof *trace->slices);
    trace->slices[0] = name_slice(model, 0, trace->from);
    trace->slices[count + 1] = name_slice(model, trace->until, TIME_NEVER);
    ramify_time start = trace->from;
    for (uint32_t i = 1; i <= count; i++) {
        ramify_time end = MIN(time_add(start, trace->slice_ticks), trace->until);
        trace->slices[i] = name_slice(model, start, end);
        start = end;
    }
}

/* Only the first seed's model counts, since another may have fewer LPs, and its memory goes. */
void trace_prepare(struct trace *trace, const struct model *model)
{
    if (trace->is_prepared)
        return;
    trace->is_prepared = true;
    if (trace->range_count && trace->ranges[trace->range_count - 1].last >= model->lps)
        ramify_refuse(model->setup, "--trace-lps names LP %u, but the model's LPs are 0 to %u",
                      trace->ranges[trace->range_count - 1].last, model->lps - 1);
    trace->from = model_first_tick_from(model, trace->scope.from);
    trace->until =
        trace->scope.until > 0 ? model_first_tick_from(model, trace->scope.until) : TIME_NEVER;
    if (trace->slice_count)
        make_slices(trace, model);
    if (trace->file && trace->began > trace->from)
        ramify_setup_warn(model->setup,
                          "the trace lacks the events up to time %s, which ran before a checkpoint "
                          "that holds none; for those, start a new run with --trace",
                          model_time_text(model, trace->began - 1).text);
}
