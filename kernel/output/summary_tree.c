#include "kernel/output/summary_tree.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/output/figures.h"

/* What fits on a screen. Widths are in characters, and a column grows if its numbers need it. */
enum { MOST_ROWS = 48, MOST_METRICS = 8, LABEL_WIDTH = 28, METRIC_WIDTH = 12, METRIC_DIGITS = 7 };

struct table {
    size_t rows, columns;
    json_t *metrics[MOST_ROWS]; /* by row */
    struct column {
        const char *name;
        int digits, width;
    } column[MOST_METRICS];
};

json_t *metrics_shown(const json_t *scenario)
{
    json_t *metrics = json_object();
    json_object_update(metrics, json_object_get(scenario, "metrics"));
    json_object_update(metrics, json_object_get(scenario, "incomplete_metrics"));
    json_object_update(metrics, json_object_get(scenario, "overflowed_metrics"));
    return metrics;
}

struct number_text metric_text(const json_t *value, int digits)
{
    if (json_is_number(value))
        return number_text(json_number_value(value), digits);
    return value ? (struct number_text){"overflow"} : (struct number_text){"-"};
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

static bool hides_a_difference(const struct table *table, struct column column)
{
    for (size_t i = 0; i < table->rows; i++)
        for (size_t j = 0; j < i; j++) {
            const json_t *a = json_object_get(table->metrics[i], column.name);
            const json_t *b = json_object_get(table->metrics[j], column.name);
            if (json_number_value(a) != json_number_value(b) &&
                strcmp(metric_text(a, column.digits).text, metric_text(b, column.digits).text) == 0)
                return true;
        }
    return false;
}

static struct column fit_column(const struct table *table, const char *name)
{
    struct column column = {name, METRIC_DIGITS, (int)MAX(strlen(name), METRIC_WIDTH)};
    while (column.digits < DBL_DECIMAL_DIG && hides_a_difference(table, column))
        column.digits++;
    for (size_t i = 0; i < table->rows; i++) {
        struct number_text cell =
            metric_text(json_object_get(table->metrics[i], name), column.digits);
        column.width = MAX(column.width, (int)strlen(cell.text));
    }
    return column;
}

/* Prints the branches that this scenario does not share with the one before. */
static void print_branches(FILE *out, const json_t *scenario, const json_t *previous)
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
}

static void print_result(FILE *out, const json_t *scenario, const struct table *table, size_t row)
{
    const json_t *digest = json_object_get(scenario, "digest"), *metrics = table->metrics[row];
    fprintf(out, "  %-10s  %-16s", json_text_of(json_object_get(scenario, "ended")),
            json_is_string(digest) ? json_string_value(digest) : "none");
    for (const struct column *column = table->column; column < table->column + table->columns;
         column++)
        fprintf(out, "  %*s", column->width,
                metric_text(json_object_get(metrics, column->name), column->digits).text);
    if (json_object_get(scenario, "error") && json_object_size(metrics))
        fputs("  (incomplete)", out);
    fputc('\n', out);
}

static void print_ending_counts(FILE *out, const json_t *scenarios)
{
    json_t *counts = json_object(), *count;
    for (size_t i = 0; i < json_array_size(scenarios); i++) {
        const char *ended = json_text_of(json_object_get(json_array_get(scenarios, i), "ended"));
        json_int_t before = json_integer_value(json_object_get(counts, ended));
        json_object_set_new(counts, ended, json_integer(before + 1));
    }
    const char *ended, *separator = "endings ";
    json_object_foreach (counts, ended, count) {
        fprintf(out, "%s%" JSON_INTEGER_FORMAT " %s", separator, json_integer_value(count), ended);
        separator = ", ";
    }
    fputc('\n', out);
    json_decref(counts);
}

void summary_print_tree(FILE *out, const json_t *scenarios)
{
    size_t count = json_array_size(scenarios);
    const json_t **order = memory_zeroed(count, sizeof(json_t *));
    json_t *names = json_object(), *unused;
    for (size_t i = 0; i < count; i++) {
        order[i] = json_array_get(scenarios, i);
        json_object_update_new(names, metrics_shown(order[i]));
    }
    qsort(order, count, sizeof(json_t *), compare_paths);
    struct table table = {.rows = MIN(count, MOST_ROWS)};
    for (size_t i = 0; i < table.rows; i++)
        table.metrics[i] = metrics_shown(order[i]);

    const char *name;
    fprintf(out, "%-*s  %-10s  %-16s", LABEL_WIDTH, "scenario", "ended", "its digest");
    json_object_foreach (names, name, unused) {
        if (table.columns == MOST_METRICS)
            break;
        table.column[table.columns] = fit_column(&table, name);
        fprintf(out, "  %*s", table.column[table.columns++].width, name);
    }
    fputc('\n', out);
    for (size_t i = 0; i < table.rows; i++) {
        print_branches(out, order[i], i ? order[i - 1] : NULL);
        print_result(out, order[i], &table, i);
        json_decref(table.metrics[i]);
    }
    if (count > table.rows) {
        fprintf(out, "  and %zu more; --stats lists them all\n", count - table.rows);
        print_ending_counts(out, scenarios);
    }
    if (json_object_size(names) > table.columns)
        fprintf(out, "  %zu of %zu metrics are shown; --stats lists them all\n", table.columns,
                json_object_size(names));
    json_decref(names);
    free(order);
}
