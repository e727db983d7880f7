#include "kernel/output/summary_ranking.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "kernel/base/notation.h"

enum {
    END_ROWS = 5, /* from each end of a long list, so that three measures fit on a screen */
    MOST_ROWS = 2 * END_ROWS + 1,
    MOST_TABLES = 6,
    MOST_MEASURES = 40, /* that are looked at, since each costs a pass over the scenarios */
    LEAST_DIGITS = 4,
    COLUMNS = 4
};

/* What is kept of one measure's estimates. */
struct ranking {
    /* The ends of the list, by difference. One more place takes the estimate that will drop out. */
    struct estimate rows[MOST_ROWS + 1];
    size_t count;
    struct estimate baseline;
    /* Of all the alternatives that have a difference, apart from the baseline: */
    size_t compared, lower, higher, noisy, equal;
    bool partial; /* some figure comes from only some of the seeds */
};

struct printer {
    FILE *out;
    const struct comparison *comparison;
    struct ranking *rankings; /* by measure */
    size_t measures;
    struct buffer name;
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
    if (ranking->count == MOST_ROWS && difference >= rows[END_ROWS - 1].difference.mean &&
        difference <= rows[END_ROWS + 1].difference.mean)
        return;
    size_t at = ranking->count++;
    for (; at && difference < rows[at - 1].difference.mean; at--)
        rows[at] = rows[at - 1];
    rows[at] = *estimate;
    if (ranking->count > MOST_ROWS)
        memmove(rows + END_ROWS, rows + END_ROWS + 1, (--ranking->count - END_ROWS) * sizeof *rows);
}

static void consider(void *context, const struct estimate *estimate)
{
    struct printer *printer = context;
    struct ranking *ranking = &printer->rankings[estimate->measure];
    const struct interval *difference = &estimate->difference;
    if (estimate->alternative == printer->comparison->baseline)
        ranking->baseline = *estimate;
    ranking->partial |= difference->count && difference->count < printer->comparison->seeds;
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
    double means[MOST_ROWS + 2] = {0}, finest = INFINITY;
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
    struct estimate rows[MOST_ROWS + 1];
    struct cell cells[MOST_ROWS + 2][COLUMNS]; /* the heading comes last */
    int label_width, widths[COLUMNS];
};

/* A long list loses its middle, and the rows that only equal the baseline. The baseline stands at a
 * difference of 0. */
static void choose_rows(struct table *table, const struct ranking *ranking)
{
    bool is_long = ranking->compared > MOST_ROWS, placed = false;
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
    struct interval values[MOST_ROWS + 1], differences[MOST_ROWS + 1];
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

static void print_remarks(const struct printer *printer, const struct estimate *row)
{
    size_t count = row->difference.count;
    if (is_noise(&row->difference))
        fputs("  within noise", printer->out);
    if (count < printer->comparison->seeds)
        fprintf(printer->out, "  (%zu of %zu seeds)", count, printer->comparison->seeds);
    fputc('\n', printer->out);
}

static void print_counts(const struct printer *printer, const struct ranking *ranking)
{
    fprintf(printer->out, "    of all %zu: %zu lower, %zu higher, ", ranking->compared,
            ranking->lower, ranking->higher);
    if (printer->comparison->seeds > 1)
        fprintf(printer->out, "%zu within noise, ", ranking->noisy);
    fprintf(printer->out, "%zu equal\n", ranking->equal);
}

static void print_table(struct printer *printer, size_t measure)
{
    const struct comparison *comparison = printer->comparison;
    const struct ranking *ranking = &printer->rankings[measure];
    const char *title = comparison->outcomes->measures.items[measure].key;
    struct table table = {.label_width = (int)strlen(title) - 2};
    choose_rows(&table, ranking);
    fill_cells(&table, comparison->seeds > 1);
    for (size_t i = 0; i < table.count; i++) {
        alternative_name(comparison, table.rows[i].alternative, &printer->name);
        table.label_width = MAX(table.label_width, (int)printer->name.size);
    }
    fprintf(printer->out, "  %-*s", table.label_width + 2, title);
    print_cells(printer->out, &table, table.count);
    fputc('\n', printer->out);
    bool is_long = ranking->compared > MOST_ROWS;
    for (size_t i = 0; i <= table.count; i++) {
        if (is_long && i == table.gap)
            fprintf(printer->out, "    ... %zu more\n", ranking->compared + 1 - table.count);
        if (i == table.count)
            break;
        const struct estimate *row = &table.rows[i];
        fprintf(printer->out, "    %-*s", table.label_width,
                alternative_name(comparison, row->alternative, &printer->name));
        print_cells(printer->out, &table, i);
        print_remarks(printer, row);
    }
    if (is_long)
        print_counts(printer, ranking);
}

static void print_equal_measures(const struct printer *printer)
{
    size_t named = 0;
    for (size_t i = 0; i < printer->measures; i++) {
        const struct ranking *ranking = &printer->rankings[i];
        if (ranking->compared && ranking->equal == ranking->compared)
            fprintf(printer->out, "%s%s", named++ ? ", " : "  no difference in ",
                    printer->comparison->outcomes->measures.items[i].key);
    }
    fputs(named ? "\n" : "", printer->out);
}

static void print_cautions(const struct printer *printer, size_t most_compared)
{
    size_t seeds = printer->comparison->seeds;
    if (seeds < 2)
        fputs("caution one seed cannot tell a difference from noise; if the model draws random "
              "numbers, add --replications 20\n",
              printer->out);
    if (most_compared < 2)
        return;
    fprintf(
        printer->out,
        "caution the best of %zu looks better than it is, since luck helped to make it the best",
        most_compared + 1);
    if (seeds > 1)
        fprintf(printer->out, "; confirm it on new seeds, with --seed %" PRIu64,
                printer->comparison->last_seed + 1);
    fputc('\n', printer->out);
}

/* Returns whether anything was left out. */
static bool print_differences(struct printer *printer)
{
    const struct comparison *comparison = printer->comparison;
    size_t tables = 0, most_compared = 0;
    bool left_out = false;
    fprintf(printer->out, "compare %zu scenarios, by their difference from %s", comparison->count,
            alternative_name(comparison, comparison->baseline, &printer->name));
    if (comparison->seeds > 1)
        fprintf(printer->out, ", paired over %zu seeds", comparison->seeds);
    fputc('\n', printer->out);
    for (size_t i = 0; i < printer->measures; i++) {
        const struct ranking *ranking = &printer->rankings[i];
        if (ranking->equal == ranking->compared)
            continue;
        left_out |= ++tables > MOST_TABLES || ranking->compared > MOST_ROWS;
        most_compared = MAX(most_compared, ranking->compared);
        if (tables <= MOST_TABLES)
            print_table(printer, i);
    }
    print_equal_measures(printer);
    if (tables > MOST_TABLES)
        fprintf(printer->out, "  and %zu more measures that differ\n", tables - MOST_TABLES);
    if (tables)
        print_cautions(printer, most_compared);
    return left_out;
}

static void print_means(struct printer *printer)
{
    const struct comparison *comparison = printer->comparison;
    fprintf(printer->out, "means   of %s over %zu seeds, with 95%% intervals\n",
            alternative_name(comparison, comparison->baseline, &printer->name), comparison->seeds);
    for (size_t i = 0; i < printer->measures; i++) {
        const struct estimate *row = &printer->rankings[i].baseline;
        struct notation notation = fit(&row->value, 1, 0);
        fprintf(printer->out, "  %s = %s", comparison->outcomes->measures.items[i].key,
                number_cell(row->value.mean, notation).text);
        if (!isnan(row->value.low))
            fprintf(printer->out, "  (%s)", range_cell(&row->value, notation).text);
        print_remarks(printer, row);
    }
}

static bool print_all(struct printer *printer, const char *file)
{
    const struct comparison *comparison = printer->comparison;
    bool compared = false, partial = false, has_baseline = false;
    for (size_t i = 0; i < printer->measures; i++) {
        compared |= printer->rankings[i].compared > 0;
        partial |= printer->rankings[i].partial;
    }
    for (size_t seed = 0; seed < MAX(comparison->seeds, 1); seed++)
        has_baseline |= comparison->baselines[seed] != NULL;
    if (!has_baseline && comparison->count > 1)
        fprintf(printer->out,
                "compare nothing: the baseline %s did not run to its end; name another with "
                "--baseline\n",
                alternative_name(comparison, comparison->baseline, &printer->name));
    if (!has_baseline || (!compared && comparison->seeds < 2))
        return false;
    bool left_out = printer->measures < comparison->outcomes->measures.count;
    if (compared)
        left_out |= print_differences(printer);
    else
        print_means(printer);
    if (partial)
        fputs("caution a figure from only some of the seeds says nothing of the others, in which "
              "its scenario failed, was dropped, did not arise or observed nothing\n",
              printer->out);
    if (left_out && file)
        fprintf(printer->out, "rest    %s has every scenario and measure\n", file);
    else if (left_out)
        fputs("rest    --summary FILE writes every scenario and measure\n", printer->out);
    return true;
}

bool summary_print_ranking(FILE *out, const struct comparison *comparison, const char *file)
{
    if (!comparison->baseline || !comparison->outcomes->measures.count ||
        (comparison->count < 2 && comparison->seeds < 2))
        return false;
    struct printer printer = {out, comparison,
                              .measures = MIN(comparison->outcomes->measures.count, MOST_MEASURES)};
    printer.rankings = memory_zeroed(printer.measures, sizeof *printer.rankings);
    estimates_list(comparison, printer.measures, false, consider, &printer);
    bool printed = print_all(&printer, file);
    free(printer.rankings);
    buffer_release(&printer.name);
    return printed;
}
