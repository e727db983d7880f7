#include "kernel/output/ranking.h"

#include <math.h>

#include "kernel/base/notation.h"

enum {
    COLUMNS = 4,
    LEAST_DIGITS = 4,
    LONGEST_LABEL = 48, /* in characters; the numbers of a longer name go on the next line */
    SHORT_NAME_ANSWERS = 3
};

static bool is_equal(const struct interval *difference)
{
    return difference->mean == 0 && !(difference->high > difference->low);
}

static bool is_noise(const struct interval *difference)
{
    return difference->low <= 0 && difference->high >= 0 && !is_equal(difference);
}

static void insert(struct ranking *ranking, const struct estimate *estimate)
{
    struct estimate *rows = ranking->rows;
    double difference = estimate->difference.mean;
    if (ranking->count == RANKED_ROWS && difference >= rows[END_ROWS - 1].difference.mean &&
        difference <= rows[END_ROWS + 1].difference.mean)
        return;
    size_t at = ranking->count++;
    for (; at && difference < rows[at - 1].difference.mean; at--)
        rows[at] = rows[at - 1];
    rows[at] = *estimate;
    if (ranking->count > RANKED_ROWS)
        memmove(rows + END_ROWS, rows + END_ROWS + 1, (--ranking->count - END_ROWS) * sizeof *rows);
}

void ranking_add(struct ranking *ranking, const struct comparison *comparison,
                 const struct estimate *estimate)
{
    const struct interval *difference = &estimate->difference;
    if (estimate->alternative == comparison->baseline)
        ranking->baseline = *estimate;
    ranking->partial |= difference->count && difference->count < comparison->seeds;
    if (estimate->alternative->is_baseline || isnan(difference->mean))
        return;
    ranking->compared++;
    if (is_equal(difference))
        ranking->equal++;
    else if (is_noise(difference))
        ranking->noisy++;
    else if (difference->mean < 0)
        ranking->lower++;
    else
        ranking->higher++;
    insert(ranking, estimate);
}

struct cell {
    char text[80];
};

static struct cell range_cell(const struct interval *interval, struct notation notation)
{
    struct cell cell = {""};
    if (!isnan(interval->low))
        snprintf(cell.text, sizeof cell.text, "%s to %s",
                 notation_text(notation, interval->low).text,
                 notation_text(notation, interval->high).text);
    return cell;
}

static struct cell number_cell(double value, struct notation notation)
{
    struct cell cell = {"-"};
    if (!isnan(value))
        snprintf(cell.text, sizeof cell.text, "%s", notation_text(notation, value).text);
    return cell;
}

/* Enough digits to tell the means apart and from 0, and to show each interval's width. */
static struct notation fit(const struct interval *intervals, size_t count, int least_decimals)
{
    double means[RANKED_ROWS + 2] = {0}, finest = INFINITY;
    bool whole = true;
    for (size_t i = 0; i < count; i++) {
        means[i + 1] = intervals[i].mean;
        if (intervals[i].high > intervals[i].low)
            finest = fmin(finest, (intervals[i].high - intervals[i].low) / 10);
        whole &= intervals[i].mean == floor(intervals[i].mean) && isinf(finest);
    }
    return notation_fit(means, count + 1,
                        (struct precision){whole ? 0 : LEAST_DIGITS, least_decimals, finest});
}

struct table {
    size_t count;
    size_t gap; /* the rows before those that a long list leaves out */
    struct estimate rows[RANKED_ROWS + 1];
    struct cell cells[RANKED_ROWS + 2][COLUMNS]; /* the heading comes last */
    int label_width, widths[COLUMNS];
};

/* A long list loses its middle, and the rows that only equal the baseline. The baseline stands at a
 * difference of 0. */
static void choose_rows(struct table *table, const struct ranking *ranking)
{
    bool is_long = ranking->compared > RANKED_ROWS, placed = false;
    for (size_t i = 0; i < ranking->count; i++) {
        const struct interval *difference = &ranking->rows[i].difference;
        if (is_long && i == END_ROWS) {
            table->gap = table->count;
            continue;
        }
        if (!placed && difference->mean >= 0) {
            table->rows[table->count++] = ranking->baseline;
            placed = true;
        }
        if (!is_long || !is_equal(difference))
            table->rows[table->count++] = ranking->rows[i];
    }
    if (!placed)
        table->rows[table->count++] = ranking->baseline;
}

static void fill_cells(struct table *table, bool replicated)
{
    struct interval values[RANKED_ROWS + 1], differences[RANKED_ROWS + 1];
    for (size_t i = 0; i < table->count; i++) {
        values[i] = table->rows[i].value;
        differences[i] = table->rows[i].difference;
    }
    struct notation change = fit(differences, table->count, 0);
    struct notation size = fit(values, table->count, change.exponents ? 0 : change.decimals);
    change.signs = true;
    for (size_t i = 0; i < table->count; i++) {
        struct cell *cells = table->cells[i];
        bool is_baseline = table->rows[i].alternative->is_baseline;
        cells[0] =
            is_baseline ? (struct cell){"baseline"} : number_cell(differences[i].mean, change);
        cells[1] = is_baseline ? (struct cell){""} : range_cell(&differences[i], change);
        cells[2] = number_cell(values[i].mean, size);
        cells[3] = range_cell(&values[i], size);
    }
    static const struct cell HEADINGS[2][COLUMNS] = {
        {{"difference"}, {""}, {"value"}, {""}},
        {{"difference"}, {"95% interval"}, {"mean"}, {"95% interval"}}};
    memcpy(table->cells[table->count], HEADINGS[replicated], sizeof *HEADINGS);
    for (size_t i = 0; i <= table->count; i++)
        for (int column = 0; column < COLUMNS; column++)
            table->widths[column] =
                MAX(table->widths[column], (int)strlen(table->cells[i][column].text));
}

static void print_cells(FILE *out, const struct table *table, size_t row)
{
    for (int column = 0; column < COLUMNS; column++)
        if (table->widths[column])
            fprintf(out, "  %*s", table->widths[column], table->cells[row][column].text);
}

static void print_remarks(FILE *out, const struct comparison *comparison,
                          const struct estimate *row)
{
    size_t count = row->difference.count;
    if (is_noise(&row->difference))
        fputs("  within noise", out);
    if (count < comparison->seeds)
        fprintf(out, "  (%zu of %zu seeds)", count, comparison->seeds);
    fputc('\n', out);
}

static void print_counts(FILE *out, const struct comparison *comparison,
                         const struct ranking *ranking)
{
    fprintf(out, "    of all %zu: %zu lower, %zu higher, ", ranking->compared, ranking->lower,
            ranking->higher);
    if (comparison->seeds > 1)
        fprintf(out, "%zu within noise, ", ranking->noisy);
    fprintf(out, "%zu equal\n", ranking->equal);
}

bool ranking_shortens_names(const struct comparison *comparison)
{
    return comparison->baseline->path.depth > SHORT_NAME_ANSWERS;
}

static bool has_answer(struct path path, uint32_t answer)
{
    while (path.depth && path.by_name[path.depth - 1] != answer)
        path.depth--;
    return path.depth;
}

static const char *label_of(const struct comparison *comparison, const struct estimate *row,
                            struct buffer *label)
{
    struct path path = row->alternative->path;
    label->size = 0;
    for (size_t i = 0; ranking_shortens_names(comparison) && i < path.depth; i++)
        if (!has_answer(comparison->baseline->path, path.by_name[i])) {
            buffer_append_text(label, label->size ? "/" : "");
            buffer_append_text(label, comparison->outcomes->answers.items[path.by_name[i]].text);
        }
    if (ranking_shortens_names(comparison) && row->alternative == comparison->baseline)
        return "(no change)";
    if (!label->size)
        return alternative_name(comparison, row->alternative, label);
    buffer_append(label, "", 1);
    return label->data;
}

static void print_row(FILE *out, const struct comparison *comparison, const struct table *table,
                      size_t row, struct buffer *label)
{
    const char *name = label_of(comparison, &table->rows[row], label);
    if ((int)strlen(name) > table->label_width) {
        fprintf(out, "    %s\n", name);
        name = "";
    }
    fprintf(out, "    %-*s", table->label_width, name);
    print_cells(out, table, row);
    print_remarks(out, comparison, &table->rows[row]);
}

void ranking_print(FILE *out, const struct ranking *ranking, const struct comparison *comparison)
{
    const char *title = comparison->outcomes->measures.items[ranking->baseline.measure].key;
    struct table table = {.label_width = (int)strlen(title) - 2};
    struct buffer label = {0};
    choose_rows(&table, ranking);
    fill_cells(&table, comparison->seeds > 1);
    for (size_t i = 0; i < table.count; i++) {
        int width = (int)strlen(label_of(comparison, &table.rows[i], &label));
        table.label_width = MAX(table.label_width, width > LONGEST_LABEL ? 0 : width);
    }
    fprintf(out, "  %-*s", table.label_width + 2, title);
    print_cells(out, &table, table.count);
    fputc('\n', out);
    bool is_long = ranking->compared > RANKED_ROWS;
    for (size_t i = 0; i <= table.count; i++) {
        if (is_long && i == table.gap)
            fprintf(out, "    ... %zu more\n", ranking->compared + 1 - table.count);
        if (i < table.count)
            print_row(out, comparison, &table, i, &label);
    }
    if (is_long)
        print_counts(out, comparison, ranking);
    buffer_release(&label);
}

void ranking_print_mean(FILE *out, const struct ranking *ranking,
                        const struct comparison *comparison)
{
    const struct estimate *row = &ranking->baseline;
    struct notation notation = fit(&row->value, 1, 0);
    fprintf(out, "  %s = %s", comparison->outcomes->measures.items[row->measure].key,
            number_cell(row->value.mean, notation).text);
    if (!isnan(row->value.low))
        fprintf(out, "  (%s)", range_cell(&row->value, notation).text);
    print_remarks(out, comparison, row);
}
