#include "tests/differential/compare.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "kernel/base/crashes.h"
#include "tests/network/files.h"
#include "tests/network/must.h"

static const char *text_in(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "(none)";
}

static const json_t *find_scenario(const struct run *run, const char *name)
{
    const json_t *scenarios = run_value(run, "scenarios");
    for (size_t i = 0; i < json_array_size(scenarios); i++) {
        if (strcmp(text_in(json_array_get(scenarios, i), "name"), name) == 0) {
            return json_array_get(scenarios, i);
        }
    }
    return NULL;
}

static char *compare_metrics(const json_t *scenario, const char *key, const struct leaf *leaf)
{
    for (int i = 0; i < METRICS; i++) {
        const char *name = behaviour_metrics[i];
        const json_t *total = json_object_get(json_object_get(scenario, key), name);
        const char *overflow = json_string_value(
            json_object_get(json_object_get(scenario, "overflowed_metrics"), name));
        double value = total ? json_number_value(total) : strtod(overflow ? overflow : "nan", NULL);
        if (value != leaf->metrics[i] && !(isnan(value) && isnan(leaf->metrics[i]))) {
            return text_of("scenario %s has the metric %s = %.17g, not %.17g", leaf->name, name,
                           value, leaf->metrics[i]);
        }
    }
    return NULL;
}

/* The keys of a scenario that ran to its end, and of one that failed. */
static const struct measure_keys {
    const char *metrics, *observations, *levels;
} whole = {"metrics", "observations", "levels"},
  incomplete = {"incomplete_metrics", "incomplete_observations", "incomplete_levels"};

static char *compare_figures(const json_t *measures, const char *name, const struct leaf *leaf,
                             const struct figure *figure)
{
    const json_t *measure = json_object_get(measures, name);
    if (measure && !figure->name) {
        return text_of("scenario %s should not have the measure %s", leaf->name, name);
    }
    for (; figure->name; figure++) {
        const json_t *found = json_object_get(measure, figure->name);
        /* The statistics have null for a value beyond the range of a double. */
        double absent = json_is_null(found) ? INFINITY : NAN;
        double value = json_is_number(found) ? json_number_value(found) : absent;
        if (value != figure->value && !(fabs(value - figure->value) <= figure->slack)) {
            return text_of("in scenario %s, the %s of %s is %.17g, not %.17g", leaf->name,
                           figure->name, name, value, figure->value);
        }
    }
    return NULL;
}

static char *compare_measures(const json_t *scenario, struct measure_keys keys,
                              const struct leaf *leaf)
{
    char *difference = compare_metrics(scenario, keys.metrics, leaf);
    for (int i = 0; !difference && i < OBSERVATIONS; i++) {
        difference = compare_figures(json_object_get(scenario, keys.observations),
                                     behaviour_observations[i], leaf, leaf->observations[i]);
    }
    for (int i = 0; !difference && i < LEVELS; i++) {
        difference = compare_figures(json_object_get(scenario, keys.levels), behaviour_levels[i],
                                     leaf, leaf->levels[i]);
    }
    return difference;
}

static char *compare_totals(const json_t *scenario, const struct leaf *leaf)
{
    const json_t *events = json_object_get(scenario, "events");
    const json_t *metrics = json_object_get(scenario, "metrics");
    if (!leaf->finished) {
        bool bare = json_is_null(events) && json_is_null(json_object_get(scenario, "digest")) &&
                    json_object_size(metrics) == 0;
        if (!bare) {
            return text_of("scenario %s has a digest, events or metrics", leaf->name);
        }
        return *leaf->error ? compare_measures(scenario, incomplete, leaf) : NULL;
    }
    if (!json_is_integer(events) || (uint64_t)json_integer_value(events) != leaf->events) {
        return text_of("scenario %s has %lld events, not %" PRIu64, leaf->name,
                       json_integer_value(events), leaf->events);
    }
    return compare_measures(scenario, whole, leaf);
}

static char *compare_ending(const json_t *scenario, const struct blueprint *blueprint,
                            const struct leaf *leaf)
{
    if (strcmp(text_in(scenario, "ended"), leaf->ended) != 0) {
        return text_of("scenario %s ended as %s, not %s (error: %s)", leaf->name,
                       text_in(scenario, "ended"), leaf->ended, text_in(scenario, "error"));
    }
    if (!strstr(text_in(scenario, "error"), leaf->error)) {
        return text_of("scenario %s has the error \"%s\", not \"%s\"", leaf->name,
                       text_in(scenario, "error"), leaf->error);
    }
    const json_t *weight = json_object_get(scenario, "weight");
    if (fabs((weight ? json_number_value(weight) : 1) / leaf->weight - 1) > 1e-14) {
        return text_of("scenario %s has the weight %.17g, not %.17g", leaf->name,
                       json_number_value(weight), leaf->weight);
    }
    double time = json_number_value(json_object_get(scenario, "time"));
    double expected = blueprint_units(blueprint, leaf->time);
    if (strcmp(leaf->ended, "drained") != 0 &&
        fabs(time - expected) > blueprint_units(blueprint, 1) / 2) {
        return text_of("scenario %s ended at %.17g, not %.17g", leaf->name, time, expected);
    }
    return compare_totals(scenario, leaf);
}

static char *compare_names(const struct run *run, struct tree expected)
{
    for (size_t i = 0; i < expected.count; i++) {
        if (!find_scenario(run, expected.leaves[i].name)) {
            return text_of("scenario %s is missing", expected.leaves[i].name);
        }
    }
    size_t count = json_array_size(run_value(run, "scenarios"));
    return count == expected.count ? NULL
                                   : text_of("%zu scenarios, not %zu", count, expected.count);
}

static const char *next_line(const char *line)
{
    line = strchrnul(line, '\n');
    return *line ? line + 1 : line;
}

static char *compare_texts(const char *what, const char *actual, const char *expected)
{
    if (strcmp(actual, expected) == 0) {
        return NULL;
    }
    size_t line = 1;
    for (; strncmp(actual, expected, (size_t)(next_line(expected) - expected)) == 0 && *expected;
         line++) {
        actual = next_line(actual);
        expected = next_line(expected);
    }
    return text_of("line %zu of %s is \"%.*s\", not \"%.*s\"", line, what,
                   (int)strcspn(actual, "\n"), actual, (int)strcspn(expected, "\n"), expected);
}

static char *expected_trace(struct tree tree)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    MUST(file);
    fputs("scenario,time,lp,type,sender,sent\n", file);
    for (const struct leaf *leaf = tree.leaves; leaf < tree.leaves + tree.count; leaf++) {
        for (const char *line = leaf->outputs[TRACE]; *line; line = next_line(line)) {
            fprintf(file, "%s,", leaf->name);
            fwrite(line, 1, (size_t)(next_line(line) - line), file);
        }
    }
    MUST(fclose(file) == 0);
    return text;
}

/* Leaves the columns and the rows that a trace without --trace-hashes has. */
static void strip_hashes(char *text)
{
    enum { PLAIN_COLUMNS = 6 };
    char *kept = text;
    for (const char *line = text, *next = NULL; *line; line = next) {
        next = next_line(line);
        size_t length = 0;
        for (int column = 0; column < PLAIN_COLUMNS && line + length < next; column++) {
            length += strcspn(line + length, ",\n") + 1;
        }
        if (!memchr(line, '(', length)) {
            kept = (char *)memmove(kept, line, length) + length;
            kept[-1] = '\n';
        }
    }
    *kept = 0;
}

/* The reference knows no hashes, so each scenario's rows must also be the sequential run's. */
static char *compare_rows(char *actual, const char *sequential, const struct blueprint *blueprint,
                          struct tree expected)
{
    if (!strstr(sequential, next_line(actual))) {
        return compare_texts("the trace", actual, sequential);
    }
    if (blueprint->trace.hashes) {
        strip_hashes(actual);
    }
    char *plain = expected_trace(expected);
    char *difference = compare_texts("the trace", actual, plain);
    free(plain);
    return difference;
}

char *compare_trace(const char *folder, const char *run, const struct blueprint *blueprint,
                    struct tree expected)
{
    char *name = text_of("%s.trace", run);
    char *actual = file_read(folder, name);
    char *sequential = file_read(folder, "sequential.trace");
    char *difference = actual && sequential ? compare_rows(actual, sequential, blueprint, expected)
                                            : text_of("no trace");
    free(name);
    free(actual);
    free(sequential);
    return difference;
}

static char *compare_status(const struct run *run, struct tree expected)
{
    int status = STATUS_DONE;
    for (size_t i = 0; i < expected.count; i++) {
        int signal = crash_in_error(expected.leaves[i].error);
        if (status < STATUS_CRASHED && *expected.leaves[i].error) {
            status = signal ? STATUS_CRASHED + signal : STATUS_FAILED;
        }
    }
    if (run->status == status && run->statistics) {
        return NULL;
    }
    return text_of("exit status %d%s, where %d is right\n%.3000s", run->status,
                   run->statistics ? "" : " and no statistics", status, run->err);
}

char *compare_with_reference(const struct run *run, const struct written *written,
                             const struct blueprint *blueprint, struct tree expected)
{
    char *difference = compare_status(run, expected);
    difference = difference ? difference : compare_names(run, expected);
    difference = difference ? difference : compare_lines(written, blueprint, expected);
    for (size_t i = 0; !difference && i < expected.count; i++) {
        const struct leaf *leaf = &expected.leaves[i];
        difference = compare_ending(find_scenario(run, leaf->name), blueprint, leaf);
    }
    return difference;
}

static char *compare_field(const json_t *actual, const json_t *expected, const char *key)
{
    if (strcmp(text_in(actual, key), text_in(expected, key)) == 0) {
        return NULL;
    }
    const char *name = json_string_value(json_object_get(actual, "name"));
    return text_of("the %s of %s is \"%s\", but \"%s\" in the sequential run", key,
                   name ? name : "the run", text_in(actual, key), text_in(expected, key));
}

/* The reference allows these some slack, but between two runs of the kernel there is none. */
static char *compare_bit_for_bit(const json_t *actual, const json_t *expected)
{
    const char *keys[] = {whole.observations, whole.levels, incomplete.observations,
                          incomplete.levels};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        const json_t *measures = json_object_get(actual, keys[i]);
        if (measures && !json_equal(measures, json_object_get(expected, keys[i]))) {
            return text_of("the %s of %s differ from the sequential run's", keys[i],
                           text_in(actual, "name"));
        }
    }
    return NULL;
}

char *compare_digests(const struct run *run, const struct run *model)
{
    const json_t *scenarios = run_value(run, "scenarios");
    for (size_t i = 0; i < json_array_size(scenarios); i++) {
        const json_t *scenario = json_array_get(scenarios, i);
        const json_t *namesake = find_scenario(model, text_in(scenario, "name"));
        char *difference = compare_field(scenario, namesake, "digest");
        difference = difference ? difference : compare_field(scenario, namesake, "error");
        difference = difference ? difference : compare_bit_for_bit(scenario, namesake);
        if (difference) {
            return difference;
        }
    }
    if (json_array_size(scenarios) != json_array_size(run_value(model, "scenarios"))) {
        return NULL;
    }
    return compare_field(run->statistics, model->statistics, "digest");
}
