/* The columns of a table: finding them by their headings, and accounting for those not read. */
#include <string.h>

#include "kernel/base/setup.h"
#include "kernel/text/source.h"
#include "kernel/text/text.h"

enum { MOST_LISTED = 8 }; /* ignored columns that the summary names, to keep it to one line */

const char *ramify_csv_cell(const ramify_row *row, size_t column)
{
    return column < row->count ? row->cells[column] : "";
}

static bool matches(const char *cell, const char *name)
{
    for (; *cell && *cell != '(' && *cell != '['; cell++) {
        int letter = *cell >= 'A' && *cell <= 'Z' ? *cell - 'A' + 'a' : *cell;
        if (!strchr(" \t\n_-.:#%", letter) && letter != *name++)
            return false;
    }
    return *name == ' ' || *name == '\0';
}

bool ramify_csv_is_heading(const char *cell, const char *names)
{
    for (; *names; names += strspn(names, " ")) {
        if (matches(cell, names))
            return true;
        names += strcspn(names, " ");
    }
    return false;
}

size_t ramify_csv_column(const ramify_row *header, const char *names)
{
    for (size_t column = 0; column < header->count; column++)
        if (ramify_csv_is_heading(header->cells[column], names))
            return column;
    return RAMIFY_NO_COLUMN;
}

/* A note in the last column may run on over separators, if it shows that nothing has shifted: the
 * cell before it is a number, and the note does not start as one. */
static bool note_runs_on(const ramify_row *header, const ramify_row *row)
{
    size_t last = header->count - 1;
    double number;
    return last > 0 && ramify_csv_is_heading(header->cells[last], RAMIFY_CSV_NOTES) &&
           ramify_text_real(row->cells[last - 1], &number) &&
           !ramify_text_real(row->cells[last], &number);
}

static void note_ignored(const ramify_csv *csv, const ramify_row *header, const bool *used)
{
    ramify_setup *setup = csv->text->setup;
    const char *list = "";
    size_t count = 0;
    for (size_t i = 0; i < header->count; i++) {
        const char *heading = header->cells[i];
        if (used[i] || ramify_csv_is_heading(heading, RAMIFY_CSV_NOTES) || ++count > MOST_LISTED)
            continue;
        list = setup_format(setup, "%s%s%zu", list, *list ? ", " : "", i + 1);
        if (*heading)
            list = setup_format(setup, "%s (%s)", list, text_excerpt(setup, heading));
    }
    if (count > MOST_LISTED)
        list = setup_format(setup, "%s and %zu more", list, count - MOST_LISTED);
    if (count > 0)
        ramify_setup_note(setup, "%s: ignored column%s %s", csv->text->path, count > 1 ? "s" : "",
                          list);
}

void ramify_csv_use(const ramify_csv *csv, const ramify_row *header, const size_t *columns,
                    size_t count)
{
    for (const ramify_row *row = header + 1; row < csv->rows + csv->count; row++)
        if (row->count > header->count && !note_runs_on(header, row))
            ramify_text_refuse(csv->text, row->line,
                               "there are %zu columns here but %zu in the header; give each a "
                               "heading, quote a cell that holds a separator, and write decimals "
                               "with a point",
                               row->count, header->count);
    bool *used = ramify_setup_array(csv->text->setup, NULL, header->count, sizeof *used);
    for (size_t i = 0; i < count; i++)
        if (columns[i] < header->count)
            used[columns[i]] = true;
    note_ignored(csv, header, used);
    if (!used[0] && csv->commented_row > header->line)
        ramify_text_warn(csv->text, csv->commented_row,
                         "this line is taken for a comment, as is any other that starts so; if it "
                         "is a row, quote its first cell");
}
