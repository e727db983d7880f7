#include "kernel/output/summary.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 48, MOST_METRICS = 8, MOST_ERRORS = 10, LABEL_WIDTH = 28, METRIC_WIDTH = 12 };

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
        fprintf(out, ": time %.15g was reached", number(statistics, "end", NULL));
    else if (strcmp(ended, "drained") == 0)
        fputs(": no event was left", out);
    else if (strcmp(ended, "checkpoint") == 0)
        fprintf(out, ": saved; go on with --resume %s", saved_in);
    else if (json_array_size(scenarios) == 1)
        fprintf(out, " at time %.15g", number(json_array_get(scenarios, 0), "time", NULL));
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

static int compare_paths(const void *left, const void *right)
{
    const json_t *a = json_object_get(*(const json_t *const *)left, "path");
    const json_t *b = json_object_get(*(const json_t *const *)right, "path");
    int order = 0;
    for (size_t i = 0; !order && i < MIN(json_array_size(a), json_array_size(b)); i++)
        order = strverscmp(json_string_value(json_array_get(json_array_get(a, i), 1)),
                           json_string_value(json_array_get(json_array_get(b, i), 1)));
    return order;
}

static int column_width(const char *name)
{
    return (int)MAX(strlen(name), METRIC_WIDTH);
}

/* Prints the branches that this scenario does not share with the one before, and then its result.
 */
static void print_leaf(FILE *out, const json_t *scenario, const json_t *previous, json_t *columns)
{
    const json_t *path = json_object_get(scenario, "path");
    const json_t *before = json_object_get(previous, "path");
    size_t depth = 0;
    while (json_equal(json_array_get(path, depth), json_array_get(before, depth)))
        depth++;
    for (int width = 0; depth < json_array_size(path); depth++) {
        const json_t *answer = json_array_get(path, depth);
        width = fprintf(out, "%s%*s%s=%s", width ? "\n" : "", 2 + 2 * (int)depth, "",
                        json_string_value(json_array_get(answer, 0)),
                        json_string_value(json_array_get(answer, 1))) -
                (width > 0);
        if (depth + 1 == json_array_size(path))
            fprintf(out, "%*s", MAX(LABEL_WIDTH - width, 0), "");
    }
    fprintf(out, "  %-10s  %-16s", text(scenario, "ended"), text(scenario, "digest"));
    const char *name;
    json_t *unused;
    json_object_foreach (columns, name, unused) {
        if (field(scenario, "metrics", name))
            fprintf(out, "  %*.7g", column_width(name), number(scenario, "metrics", name));
        else
            fprintf(out, "  %*s", column_width(name), "-");
    }
    fputc('\n', out);
}

static void print_tree(FILE *out, const json_t *scenarios)
{
    size_t count = json_array_size(scenarios);
    const json_t **order = memory_zeroed(count, sizeof(json_t *));
    json_t *columns = json_object(), *value;
    const char *name;
    fprintf(out, "%-*s  %-10s  %-16s", LABEL_WIDTH, "scenario", "ended", "its digest");
    for (size_t i = 0; i < count; i++) {
        order[i] = json_array_get(scenarios, i);
        json_object_foreach (json_object_get(order[i], "metrics"), name, value) {
            if (!json_object_get(columns, name) && json_object_size(columns) < MOST_METRICS) {
                json_object_set(columns, name, value);
                fprintf(out, "  %*s", column_width(name), name);
            }
        }
    }
    fputc('\n', out);
    qsort(order, count, sizeof(json_t *), compare_paths);
    for (size_t i = 0; i < MIN(count, MOST_ROWS); i++)
        print_leaf(out, order[i], i ? order[i - 1] : NULL, columns);
    if (count > MOST_ROWS)
        fprintf(out, "  and %zu more; --stats lists them all\n", count - MOST_ROWS);
    json_decref(columns);
    free(order);
}

static void print_scenarios(FILE *out, const json_t *statistics)
{
    const json_t *scenarios = json_object_get(statistics, "scenarios");
    const json_t *first = json_array_get(scenarios, 0);
    double alone = number(statistics, "events", "alone");
    const char *name;
    json_t *value;
    if (json_array_size(json_object_get(first, "path")))
        print_tree(out, scenarios);
    else
        json_object_foreach (json_object_get(first, "metrics"), name, value)
            fprintf(out, "metric  %s = %.10g\n", name, json_number_value(value));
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
