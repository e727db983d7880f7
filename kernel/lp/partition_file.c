#include "kernel/lp/partition_file.h"

#include <inttypes.h>

#include "kernel/text/source.h"
#include "kernel/text/text.h"

enum { MOST_COLUMNS = 3 };

struct row {
    const char *fields[MOST_COLUMNS];
    int columns; /* 0 at the end of the file */
};

static struct row next_row(ramify_text *text)
{
    struct row row = {{NULL}, 0};
    char *cursor = ramify_text_row(text, "#%");
    for (; row.columns < MOST_COLUMNS; row.columns++) {
        row.fields[row.columns] = ramify_text_field(&cursor);
        if (!row.fields[row.columns])
            break;
    }
    return row;
}

/* A mistyped rank that passes for a heading leaves the file a row short, so it is still caught. */
static struct row skip_headings(ramify_text *text)
{
    struct row row = next_row(text);
    double number;
    while (row.columns && !ramify_text_real(row.fields[0], &number))
        row = next_row(text);
    return row;
}

static void check_shape(ramify_text *text, const struct row *row, int columns, uint32_t lp)
{
    if (row->columns == MOST_COLUMNS || row->columns != columns)
        ramify_text_refuse(text, 0,
                           "the row has too %s fields; give each LP a row with its rank alone, or "
                           "each a row with its id and rank",
                           row->columns < columns ? "few" : "many");
    double id;
    if (columns == 2 && (!text_whole(row->fields[0], &id) || id != lp))
        ramify_text_refuse(text, 0,
                           "expected LP %" PRIu32 " but found '%s'; list the LPs in order from 0, "
                           "each with its id before its rank",
                           lp, text_excerpt(text->setup, row->fields[0]));
}

static uint32_t parse_rank(ramify_text *text, const char *field, int ranks)
{
    double rank;
    if (!text_whole(field, &rank) || rank < 0)
        ramify_text_refuse(text, 0, "'%s' is not a rank; give a whole number from 0 to %d",
                           text_excerpt(text->setup, field), ranks - 1);
    if (rank >= ranks)
        ramify_text_refuse(text, 0,
                           "there is no rank %.0f, since this run's partitions are numbered 0 to "
                           "%d; run on more ranks, or partition again for %d",
                           rank, ranks - 1, ranks);
    return (uint32_t)rank;
}

uint32_t *partition_read(ramify_setup *setup, const char *path, uint32_t lps, int ranks)
{
    ramify_text *text = ramify_text_open(setup, path);
    uint32_t *owners = ramify_setup_array(setup, NULL, lps, sizeof *owners);
    uint32_t count = 0;
    struct row row = skip_headings(text);
    for (int columns = row.columns; row.columns; row = next_row(text)) {
        if (count == lps)
            ramify_text_refuse(text, 0,
                               "the file has more rows than the model's %" PRIu32 " LPs; give "
                               "one rank per LP",
                               lps);
        check_shape(text, &row, columns, count);
        owners[count++] = parse_rank(text, row.fields[columns - 1], ranks);
    }
    if (count < lps)
        ramify_text_refuse(text, 0,
                           "the file gives ranks for %" PRIu32 " LPs but the model has %" PRIu32
                           "; give one rank per LP",
                           count, lps);
    return owners;
}
