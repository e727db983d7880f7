#include "kernel/text/padding.h"

#include "kernel/base/memory.h"
#include "kernel/text/source.h"

static size_t filled_cells(const ramify_row *row)
{
    size_t filled = 0;
    for (size_t i = 0; i < row->count; i++)
        filled += *row->cells[i] != '\0';
    return filled;
}

/* Drops the row's empty cells among the first `limit`, except in the columns marked `used`. */
static void close_up(ramify_row *row, size_t limit, const bool *used)
{
    size_t kept = 0;
    for (size_t i = 0; i < row->count; i++)
        if (*row->cells[i] || i >= limit || (used && used[i]))
            row->cells[kept++] = row->cells[i];
    row->count = kept;
}

/* Drops the columns that are empty in every row: all of them between tabs, and otherwise those at
 * the left. A title of one cell does not count, since it may stand anywhere. */
static void drop_empty_columns(ramify_csv *csv, size_t width, size_t most_filled)
{
    bool *used = ramify_setup_array(csv->text->setup, NULL, width, sizeof *used);
    for (const ramify_row *row = csv->rows; row < csv->rows + csv->count; row++) {
        bool title = row == csv->rows && most_filled > 1 && filled_cells(row) == 1;
        for (size_t i = 0; i < row->count && !title; i++)
            used[i] |= *row->cells[i] != '\0';
    }
    size_t limit = 0;
    while (limit < width && (csv->separator == '\t' || !used[limit]))
        limit++;
    for (size_t i = 0; i < csv->count; i++)
        close_up(&csv->rows[i], limit, used);
    ramify_setup_array(csv->text->setup, used, 0, sizeof *used);
}

/* A program writes one tab between two cells, and equally many in every row. A person types as
 * many as it takes to line the columns up. So in a ragged table, a row that would have more cells
 * than any row fills has its tabs counted in runs. Two rows are too few to show that they are not
 * ragged, so there the first is taken to be indented. */
void padding_remove(ramify_csv *csv)
{
    size_t width = 0;
    size_t most_filled = 0;
    bool ragged = false;
    for (const ramify_row *row = csv->rows; row < csv->rows + csv->count; row++) {
        ragged |= row > csv->rows && row[-1].count > 1 && row->count != row[-1].count;
        width = MAX(width, row->count);
        most_filled = MAX(most_filled, filled_cells(row));
    }
    drop_empty_columns(csv, width, most_filled);
    for (ramify_row *row = csv->rows; row < csv->rows + csv->count; row++) {
        while (!*row->cells[row->count - 1])
            row->count--;
        bool indented = csv->count <= 2 && row == csv->rows;
        if (csv->separator == '\t' && (indented || (ragged && row->count > most_filled)))
            close_up(row, row->count, NULL);
    }
}
