#include "kernel/output/summary.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "kernel/base/crashes.h"
#include "kernel/base/digits.h"
#include "kernel/output/figures.h"
#include "kernel/output/summary_ranking.h"
#include "kernel/output/summary_tree.h"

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

bool summary_print_errors(struct console *console, const json_t *statistics,
                          const struct outcomes *outcomes)
{
    const json_t *warnings = json_object_get(statistics, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        console_say(console, "warning", "%s", json_string_value(json_array_get(warnings, i)));
    size_t failed = 0;
    struct buffer name = {0};
    for (size_t i = 0; i < outcomes->count; i++) {
        const struct outcome *outcome = outcomes->items[i];
        if (outcome->ended != ENDED_FAILED || crash_in_error(outcome_error(outcome)) ||
            failed++ >= MOST_ERRORS)
            continue;
        json_t *error = json_text(outcome_error(outcome));
        if (outcome->depth)
            console_say(console, "error", "scenario %s: %s",
                        answers_name(&outcomes->answers, outcome_path(outcome), &name),
                        json_string_value(error));
        else
            console_say(console, "error", "%s", json_string_value(error));
        json_decref(error);
    }
    buffer_release(&name);
    if (failed > MOST_ERRORS)
        console_say(console, "error", "%zu more scenarios failed; --stats lists them all",
                    failed - MOST_ERRORS);
    return failed;
}

static void print_ending(FILE *out, const json_t *statistics, const struct outcomes *outcomes,
                         const char *saved_in)
{
    const char *ended = text(statistics, "ended");
    fprintf(out, "ended   %s", ended);
    if (strcmp(ended, "end-time") == 0)
        fprintf(out, ": time %s was reached", exact_text(number(statistics, "end", NULL)).text);
    else if (strcmp(ended, "drained") == 0)
        fputs(": no event was left", out);
    else if (strcmp(ended, "checkpoint") == 0)
        fprintf(out, ": saved; go on with --resume %s", saved_in);
    else if (outcomes->count == 1)
        fprintf(out, " at time %s", exact_text(outcomes->items[0]->time).text);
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

static void print_reading(FILE *out, const struct measure *measure, const struct measured *reading)
{
    enum { FIELD_DIGITS = 6 };
    if (measure->kind == READING_SUM) {
        fprintf(out, "metric  %s = %s", measure->key, reading_text(reading, DBL_DIG).text);
        return;
    }
    fprintf(out, "%-8s%s", measure->kind == READING_LEVEL ? "level" : "sample", measure->key);
    for (size_t i = 0; i < reading->count; i++)
        if (!isnan(reading->values[i]))
            fprintf(out, "%s %s %s", i ? "," : ":", reading_fields(measure->kind)[i],
                    number_text(reading->values[i], FIELD_DIGITS).text);
}

/* Totals that have overflowed come last. */
static void print_readings(FILE *out, const struct outcomes *outcomes)
{
    const struct outcome *outcome = outcomes->items[0];
    for (int finite = 1; finite >= 0; finite--)
        EACH_READING (reading, outcome) {
            if ((bool)isfinite(*reading->values) != finite)
                continue;
            print_reading(out, &outcomes->measures.items[reading->measure], reading);
            fputs(outcome->ended == ENDED_FAILED ? " (incomplete)\n" : "\n", out);
        }
}

static void print_expectations(FILE *out, const struct expectations *expectations, const char *file)
{
    const struct outcomes *means = &expectations->outcomes;
    if (!means->count)
        return;
    fputs("weights " MEAN_DECISION "=" MEAN_CHOICE
          " is the mean over the decisions that have chances, by weight\n",
          out);
    if (expectations->incomplete)
        fprintf(
            out,
            "caution %zu of %zu such means are missing, because a scenario failed or was dropped\n",
            expectations->incomplete, means->count);
    if (!summary_print_ranking(out, &expectations->comparison, file) && means->count == 1)
        print_readings(out, means);
}

/* After a ranking, a tree of many scenarios or of replications would only bury it. */
static void print_scenarios(FILE *out, const struct model *model, const json_t *statistics,
                            const struct results *results, const char *file)
{
    const struct outcomes *outcomes = &results->outcomes;
    double alone = number(statistics, "events", "alone");
    print_expectations(out, &results->expectations, file);
    bool ranked = summary_print_ranking(out, &results->comparison, file);
    if (outcomes->count == 1 && !outcomes->items[0]->depth)
        print_readings(out, outcomes);
    else if (ranked && (results->comparison.seeds > 1 || outcomes->count > TREE_ROWS))
        summary_print_endings(out, outcomes);
    else
        summary_print_tree(out, outcomes);
    if (outcomes->count > MAX(results->comparison.seeds, 1) && alone > 0 && !model->has_copies)
        fprintf(out, "shared  %.1f%% of the %.0f events that %zu separate runs would take\n",
                100 * (1 - number(statistics, "events", "committed") / alone), alone,
                outcomes->count);
}

void summary_print(FILE *out, const struct model *model, const json_t *statistics,
                   const struct results *results, const char *saved_in, const char *file)
{
    double ranks = number(statistics, "ranks", NULL);
    fprintf(out, "%s: %u LPs, %s on %.0f rank%s\n", model->declared->name, model->lps,
            text(statistics, "sync"), ranks, ranks > 1 ? "s" : "");
    for (size_t i = 0; i < model->setup->notes.count; i++)
        fprintf(out, "note    %s\n", model->setup->notes.items[i]);
    print_ending(out, statistics, &results->outcomes, saved_in);
    print_work(out, statistics);
    print_scenarios(out, model, statistics, results, file);
    if (json_is_string(json_object_get(statistics, "digest")))
        fprintf(out, "digest  %s\n", text(statistics, "digest"));
}
