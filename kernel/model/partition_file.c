#include "kernel/model/partition_file.h"

#include <inttypes.h>

#include "kernel/text/text.h"

#define LP_HEADINGS "lp lpid id node nodeid vertex"
#define RANK_HEADINGS "rank ranks part partition owner"
#define NO_RANK UINT32_MAX

struct reader {
    ramify_setup *setup;
    const ramify_csv *csv;
    const ramify_row *first; /* the first row below any titles and header */
    size_t lp, rank;         /* columns; the first may be RAMIFY_NO_COLUMN */
    bool headed;             /* a header names one of the two */
    bool any_order;          /* it names the column of LPs */
};

static bool is_number(const ramify_row *row, size_t column)
{
    double number;
    return ramify_text_real(ramify_csv_cell(row, column), &number);
}

static size_t count_numbers(const ramify_row *row)
{
    size_t numbers = 0;
    for (size_t i = 0; i < row->count; i++)
        numbers += is_number(row, i);
    return numbers;
}

/* Skips the rows that start with text. If that leaves too few, the text may be a first column of
 * notes, so only the rows without a number are skipped. A mistyped rank that passes for a heading
 * leaves the file a row short, so it is still caught. */
static const ramify_row *skip_headings(const ramify_csv *csv, uint32_t lps)
{
    size_t first = 0;
    while (first < csv->count && !is_number(&csv->rows[first], 0))
        first++;
    size_t numbered = 0;
    while (numbered < first && count_numbers(&csv->rows[numbered]) == 0)
        numbered++;
    for (size_t i = numbered; i < first; i++)
        if (ramify_csv_column(&csv->rows[i], RANK_HEADINGS) != RAMIFY_NO_COLUMN &&
            count_numbers(&csv->rows[i]) == 0)
            return &csv->rows[i + 1];
    return &csv->rows[csv->count - first < lps || first == csv->count ? numbered : first];
}

static bool names_both(const struct reader *reader)
{
    return reader->csv->separator != ' ' && reader->first > reader->csv->rows &&
           ramify_csv_column(reader->first - 1, LP_HEADINGS) != RAMIFY_NO_COLUMN &&
           ramify_csv_column(reader->first - 1, RANK_HEADINGS) != RAMIFY_NO_COLUMN;
}

/* A title such as `Rank of each LP` must not pass for a header. So a heading counts only above a
 * number, unless the row is divided like a table and names both columns. */
static size_t headed_column(const struct reader *reader, const char *names)
{
    const ramify_row *first = reader->first;
    if (first == reader->csv->rows || first[-1].count < count_numbers(first) ||
        (reader->csv->separator == ' ' && first[-1].count > first->count + 1))
        return RAMIFY_NO_COLUMN;
    size_t column = ramify_csv_column(first - 1, names);
    return is_number(first, column) || names_both(reader) ? column : RAMIFY_NO_COLUMN;
}

/* Where no heading says otherwise, the last number of a row is the rank and the first is the LP. */
static void find_columns(struct reader *reader)
{
    const ramify_row *first = reader->first;
    reader->lp = headed_column(reader, LP_HEADINGS);
    reader->rank = headed_column(reader, RANK_HEADINGS);
    if (count_numbers(first) == 1 && !names_both(reader))
        reader->lp = RAMIFY_NO_COLUMN;
    reader->any_order = reader->lp != RAMIFY_NO_COLUMN;
    reader->headed = reader->any_order || reader->rank != RAMIFY_NO_COLUMN;
    size_t others[2] = {RAMIFY_NO_COLUMN, RAMIFY_NO_COLUMN}; /* the first two other numbers */
    size_t count = 0;
    for (size_t i = 0; i < first->count; i++) {
        bool notes = reader->headed &&
                     ramify_csv_is_heading(ramify_csv_cell(first - 1, i), RAMIFY_CSV_NOTES);
        if (!is_number(first, i) || notes || i == reader->lp || i == reader->rank)
            continue;
        if (count < 2)
            others[count] = i;
        count++;
    }
    if (reader->rank == RAMIFY_NO_COLUMN) {
        if (count == 0 || count > 2 - (size_t)reader->any_order)
            ramify_text_refuse(reader->csv->text, first->line,
                               "the row has too %s fields; give each LP a row with its rank alone, "
                               "or head the columns 'lp' and 'rank'",
                               count ? "many" : "few");
        reader->rank = others[--count];
    }
    if (reader->lp == RAMIFY_NO_COLUMN && count > 0)
        reader->lp = others[0];
    if (reader->headed)
        ramify_csv_use(reader->csv, first - 1, (size_t[]){reader->lp, reader->rank}, 2);
}

/* Without a header, text is a note, but a number too many or too few may have shifted the rest. */
static void check_shape(const struct reader *reader, const ramify_row *row)
{
    bool few =
        reader->rank >= row->count || (reader->lp != RAMIFY_NO_COLUMN && reader->lp >= row->count);
    if (few || (!reader->headed && count_numbers(row) > count_numbers(reader->first)))
        ramify_text_refuse(reader->csv->text, row->line,
                           "the row has too %s fields; give each LP a row with its rank alone, or "
                           "each a row with its id and rank",
                           few ? "few" : "many");
}

static uint32_t parse_lp(const struct reader *reader, const ramify_row *row, uint32_t lps)
{
    uint32_t place = (uint32_t)(row - reader->first);
    if (reader->lp == RAMIFY_NO_COLUMN)
        return place;
    const char *cell = row->cells[reader->lp];
    double id;
    bool valid = text_whole(cell, &id) && id >= 0 && id < lps;
    if (!valid && reader->any_order)
        ramify_text_refuse(reader->csv->text, row->line,
                           "'%s' is not an LP; number the LPs from 0 to %" PRIu32,
                           text_excerpt(reader->setup, cell), lps - 1);
    if (!reader->any_order && (!valid || id != place))
        ramify_text_refuse(reader->csv->text, row->line,
                           "expected LP %" PRIu32 " but found '%s'; list the LPs in order from 0, "
                           "or head the columns 'lp' and 'rank'",
                           place, text_excerpt(reader->setup, cell));
    return (uint32_t)id;
}

static uint32_t parse_rank(const struct reader *reader, const ramify_row *row, int ranks)
{
    const char *cell = row->cells[reader->rank];
    double rank;
    if (!text_whole(cell, &rank) || rank < 0)
        ramify_text_refuse(reader->csv->text, row->line,
                           "'%s' is not a rank; give a whole number from 0 to %d",
                           text_excerpt(reader->setup, cell), ranks - 1);
    if (rank >= ranks)
        ramify_text_refuse(reader->csv->text, row->line,
                           "there is no rank %.0f, since this run's partitions are numbered 0 to "
                           "%d; run on more ranks, or partition again for %d",
                           rank, ranks - 1, ranks);
    return (uint32_t)rank;
}

uint32_t *partition_read(ramify_setup *setup, const char *path, uint32_t lps, int ranks)
{
    ramify_text *text = ramify_text_open(setup, path);
    ramify_csv *csv = ramify_csv_read(text, "#%");
    struct reader reader = {setup, csv, .first = csv->count ? skip_headings(csv, lps) : NULL};
    size_t count = csv->count ? csv->count - (size_t)(reader.first - csv->rows) : 0;
    if (count > 0)
        find_columns(&reader);
    uint32_t *owners = ramify_setup_array(setup, NULL, lps, sizeof *owners);
    for (uint32_t lp = 0; lp < lps; lp++)
        owners[lp] = NO_RANK;
    for (size_t i = 0; i < count; i++) {
        const ramify_row *row = &reader.first[i];
        if (i == lps)
            ramify_text_refuse(text, row->line,
                               "the file has more rows than the model's %" PRIu32 " LPs; give "
                               "one rank per LP",
                               lps);
        check_shape(&reader, row);
        uint32_t lp = parse_lp(&reader, row, lps);
        if (owners[lp] != NO_RANK)
            ramify_text_refuse(text, row->line,
                               "LP %" PRIu32 " has a rank already; give each LP one row", lp);
        owners[lp] = parse_rank(&reader, row, ranks);
    }
    if (count < lps)
        ramify_text_refuse(text, 0,
                           "the file gives ranks for %zu LPs but the model has %" PRIu32
                           "; give one rank per LP",
                           count, lps);
    ramify_csv_free(csv);
    return owners;
}
