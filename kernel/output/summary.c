#include "kernel/output/summary.h"

#include <float.h>
#include <string.h>

#include "kernel/base/digits.h"
#include "kernel/output/summary_tree.h"

enum { MOST_ERRORS = 10 };

static const json_t *field(const json_t *object, const char *outer, const char *inner)
{
    const json_t *value = json_object_get(object, outer);
    return inner ? json_object_get(value, inner) : value;
}

static double number(const json_t *object, const char *outer, const char *inner)
{
    return json_number_value(field(object, outer, inner));
}

static const char *text(const json_t *object, const char *name)
{
    const char *value = json_string_value(json_object_get(object, name));
    return value ? value : "none";
}

bool summary_print_errors(struct console *console, const json_t *statistics)
{
    const json_t *scenarios = json_object_get(statistics, "scenarios");
    const json_t *warnings = json_object_get(statistics, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        console_say(console, "warning", "%s", json_string_value(json_array_get(warnings, i)));
    size_t failed = 0;
    for (size_t i = 0; i < json_array_size(scenarios); i++) {
        const json_t *scenario = json_array_get(scenarios, i);
        if (!json_object_get(scenario, "error") || failed++ >= MOST_ERRORS)
            continue;
        if (json_array_size(json_object_get(scenario, "path")))
            console_say(console, "error", "scenario %s: %s", text(scenario, "name"),
                        text(scenario, "error"));
        else
            console_say(console, "error", "%s", text(scenario, "error"));
    }
    if (failed > MOST_ERRORS)
        console_say(console, "error", "%zu more scenarios failed; --stats lists them all",
                    failed - MOST_ERRORS);
    return failed;
}

static void print_ending(FILE *out, const json_t *statistics, const char *saved_in)
{
    const char *ended = text(statistics, "ended");
    const json_t *scenarios = json_object_get(statistics, "scenarios");
    fprintf(out, "ended   %s", ended);
    if (strcmp(ended, "end-time") == 0)
        fprintf(out, ": time %s was reached", exact_text(number(statistics, "end", NULL)).text);
    else if (strcmp(ended, "drained") == 0)
        fputs(": no event was left", out);
    else if (strcmp(ended, "checkpoint") == 0)
        fprintf(out, ": saved; go on with --resume %s", saved_in);
    else if (json_array_size(scenarios) == 1)
        fprintf(out, " at time %s",
                exact_text(number(json_array_get(scenarios, 0), "time", NULL)).text);
    fputc('\n', out);
}

static void print_work(FILE *out, const json_t *statistics)
{
    double seconds = number(statistics, "seconds", "run");
    double committed = number(statistics, "events", "committed");
    double executed = number(statistics, "events", "executed");
    fprintf(out, "events  %.0f committed in %.3g s", committed, seconds);
    /* A resumed run has committed events that it did not run. */
    if (seconds > 0 && executed >= committed)
        fprintf(out, ", %.3g M/s", 1e-6 * committed / seconds);
    if (number(statistics, "rollbacks", NULL) > 0)
        fprintf(out, "; %.0f undone in %.0f rollbacks", number(statistics, "events", "rolled_back"),
                number(statistics, "rollbacks", NULL));
    fputc('\n', out);
    if (number(statistics, "ranks", NULL) > 1)
        fprintf(out, "sent    %.0f data messages and %.0f to keep time, %.0f of them null\n",
                number(statistics, "messages", "data"), number(statistics, "messages", "sync"),
                number(statistics, "messages", "null"));
    double declared = number(statistics, "lookahead", "declared");
    double smallest = number(statistics, "lookahead", "smallest_delay");
    if (smallest > 2 * declared)
        fprintf(out,
                "hint    the smallest delay between two LPs was %.15g, and the declared "
                "lookahead is %.15g; a larger one would run faster in parallel\n",
                smallest, declared);
}

static void print_metrics(FILE *out, const json_t *scenario)
{
    const char *remark = json_object_get(scenario, "error") ? " (incomplete)" : "", *name;
    json_t *metrics = metrics_shown(scenario), *value;
    json_object_foreach (metrics, name, value)
        fprintf(out, "metric  %s = %s%s\n", name, metric_text(value, DBL_DIG).text, remark);
    json_decref(metrics);
}

static void print_scenarios(FILE *out, const json_t *statistics)
{
    const json_t *scenarios = json_object_get(statistics, "scenarios");
    const json_t *first = json_array_get(scenarios, 0);
    double alone = number(statistics, "events", "alone");
    if (json_array_size(json_object_get(first, "path")))
        summary_print_tree(out, scenarios);
    else
        print_metrics(out, first);
    if (json_array_size(scenarios) > 1 && alone > 0)
        fprintf(out, "shared  %.1f%% of the %.0f events that %zu separate runs would take\n",
                100 * (1 - number(statistics, "events", "committed") / alone), alone,
                json_array_size(scenarios));
}

void summary_print(FILE *out, const struct model *model, const json_t *statistics,
                   const char *saved_in)
{
    double ranks = number(statistics, "ranks", NULL);
    fprintf(out, "%s: %u LPs, %s on %.0f rank%s\n", model->declared->name, model->lps,
            text(statistics, "sync"), ranks, ranks > 1 ? "s" : "");
    for (size_t i = 0; i < model->setup->notes.count; i++)
        fprintf(out, "note    %s\n", model->setup->notes.items[i]);
    print_ending(out, statistics, saved_in);
    print_work(out, statistics);
    print_scenarios(out, statistics);
    if (json_is_string(json_object_get(statistics, "digest")))
        fprintf(out, "digest  %s\n", text(statistics, "digest"));
}
