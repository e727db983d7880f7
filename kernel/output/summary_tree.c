#include "kernel/output/summary_tree.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

/* What fits on a screen. Widths are in characters, and a column grows if its numbers need it. */
enum { MOST_METRICS = 8, LABEL_WIDTH = 28, METRIC_WIDTH = 12, METRIC_DIGITS = 7 };

struct table {
    const struct outcomes *outcomes;
    size_t rows, columns;
    const struct outcome *row[TREE_ROWS + 1];
    struct column {
        size_t measure;
        int digits, width;
    } column[MOST_METRICS];
};

struct number_text reading_text(const struct measured *reading, int digits)
{
    if (reading && isfinite(*reading->values))
        return number_text(*reading->values, digits);
    return reading && isinf(*reading->values) ? (struct number_text){"overflow"}
                                              : (struct number_text){"-"};
}

static int compare_paths(const struct table *table, const struct outcome *a,
                         const struct outcome *b)
{
    const struct known_answer *answers = table->outcomes->answers.items;
    for (size_t i = 0; i < MIN(a->depth, b->depth); i++)
        if (a->path[i] != b->path[i])
            return strverscmp(answers[a->path[i]].answer.choice, answers[b->path[i]].answer.choice);
    return 0;
}

static void choose_rows(struct table *table)
{
    for (size_t i = 0; i < table->outcomes->count; i++) {
        const struct outcome *outcome = table->outcomes->items[i];
        size_t at = table->rows;
        for (; at && compare_paths(table, outcome, table->row[at - 1]) < 0; at--)
            table->row[at] = table->row[at - 1];
        table->row[at] = outcome;
        table->rows += table->rows < TREE_ROWS;
    }
}

static bool hides_a_difference(const struct table *table, struct column column)
{
    const struct measured *readings[TREE_ROWS];
    struct number_text cells[TREE_ROWS];
    for (size_t i = 0; i < table->rows; i++) {
        readings[i] = outcome_reading(table->row[i], column.measure);
        cells[i] = reading_text(readings[i], column.digits);
        for (size_t j = 0; j < i; j++)
            if (readings[i] && readings[j] && isfinite(*readings[i]->values) &&
                *readings[i]->values != *readings[j]->values &&
                strcmp(cells[i].text, cells[j].text) == 0)
                return true;
    }
    return false;
}

static struct column fit_column(const struct table *table, size_t measure, const char *name)
{
    struct column column = {measure, METRIC_DIGITS, (int)MAX(strlen(name), METRIC_WIDTH)};
    while (column.digits < DBL_DECIMAL_DIG && hides_a_difference(table, column))
        column.digits++;
    for (size_t i = 0; i < table->rows; i++) {
        struct number_text cell =
            reading_text(outcome_reading(table->row[i], measure), column.digits);
        column.width = MAX(column.width, (int)strlen(cell.text));
    }
    return column;
}

/* Prints the branches that this scenario does not share with the one before. */
static void print_branches(FILE *out, const struct table *table, size_t row)
{
    const struct outcome *outcome = table->row[row], *before = row ? table->row[row - 1] : NULL;
    size_t depth = 0;
    while (before && depth < MIN(outcome->depth, before->depth) &&
           outcome->path[depth] == before->path[depth])
        depth++;
    for (int width = 0; depth < outcome->depth; depth++) {
        width = fprintf(out, "%s%*s%s", width ? "\n" : "", 2 + 2 * (int)depth, "",
                        table->outcomes->answers.items[outcome->path[depth]].text) -
                (width > 0);
        if (depth + 1 == outcome->depth)
            fprintf(out, "%*s", MAX(LABEL_WIDTH - width, 0), "");
    }
}

static void print_result(FILE *out, const struct table *table, const struct outcome *outcome)
{
    fprintf(out, "  %-10s  ", ENDED_NAMES[outcome->ended]);
    if (outcome_is_whole(outcome))
        fprintf(out, "%016" PRIx64, outcome->digest);
    else
        fprintf(out, "%-16s", "none");
    for (const struct column *column = table->column; column < table->column + table->columns;
         column++)
        fprintf(out, "  %*s", column->width,
                reading_text(outcome_reading(outcome, column->measure), column->digits).text);
    if (outcome->ended == ENDED_FAILED && outcome->reading_bytes)
        fputs("  (incomplete)", out);
    fputc('\n', out);
}

void summary_print_endings(FILE *out, const struct outcomes *outcomes)
{
    size_t counts[ENDED_KINDS] = {0}, kinds = 0;
    uint32_t order[ENDED_KINDS] = {0};
    for (size_t i = 0; i < outcomes->count; i++)
        if (!counts[outcomes->items[i]->ended]++)
            order[kinds++] = outcomes->items[i]->ended;
    for (size_t i = 0; i < kinds; i++)
        fprintf(out, "%s%zu %s", i ? ", " : "endings ", counts[order[i]], ENDED_NAMES[order[i]]);
    fputc('\n', out);
}

void summary_print_tree(FILE *out, const struct outcomes *outcomes)
{
    struct table table = {outcomes, .columns = MIN(outcomes->measures.count, MOST_METRICS)};
    choose_rows(&table);
    fprintf(out, "%-*s  %-10s  %-16s", LABEL_WIDTH, "scenario", "ended", "its digest");
    for (size_t i = 0; i < table.columns; i++) {
        const char *name = outcomes->measures.items[i].key;
        table.column[i] = fit_column(&table, i, name);
        fprintf(out, "  %*s", table.column[i].width, name);
    }
    fputc('\n', out);
    for (size_t i = 0; i < table.rows; i++) {
        print_branches(out, &table, i);
        print_result(out, &table, table.row[i]);
    }
    if (outcomes->count > table.rows) {
        fprintf(out, "  and %zu more; --stats lists them all\n", outcomes->count - table.rows);
        summary_print_endings(out, outcomes);
    }
    if (outcomes->measures.count > table.columns)
        fprintf(out, "  %zu of %zu metrics are shown; --stats lists them all\n", table.columns,
                outcomes->measures.count);
}
