#include "models/epidemic/edge_rows.h"

#include <string.h>

#include "models/epidemic/node_names.h"

/* NetworkX ends a row with a dictionary of attributes, which may be cut into any number of cells.
 */
static void drop_attributes(ramify_csv *csv)
{
    for (ramify_row *row = csv->rows; row < csv->rows + csv->count; row++)
        for (size_t i = 2; i < row->count && csv->separator == ' '; i++)
            if (*row->cells[i] == '{')
                row->count = i;
}

/* The first of the row's two nodes that is not a whole number, or NULL. */
static const char *named_node(const struct edge_rows *rows, const ramify_row *row)
{
    for (int end = 0; end < 2; end++) {
        const char *name = node_name(rows->setup, rows->text, row, rows->layout.columns[end]);
        int64_t number = 0;
        if (!ramify_text_integer(name, &number))
            return name;
    }
    return NULL;
}

/* The row's cells, but for a note after numbered nodes. */
static size_t width_of(const struct edge_rows *rows, const ramify_row *row)
{
    size_t width = rows->numbered ? 2 : row->count;
    while (width < row->count && strspn(row->cells[width], "0123456789+-.") > 0)
        width++;
    return width;
}

/* A weight may be left out, but rows of any length are more likely lists of neighbours. */
static void check_width(const struct edge_rows *rows, const ramify_row *row)
{
    size_t width = width_of(rows, row);
    size_t usual = width_of(rows, rows->items);
    const ramify_row *header = rows->layout.header;
    if (header && row->count <= header->count && header->count > 3)
        return;
    if (width != usual && row->count != rows->items->count && (width > 3 || usual > 3))
        ramify_text_refuse(rows->text, row->line,
                           "there are %zu columns here but %zu on line %ld; quote names that hold "
                           "spaces, or give --graph-format metis for a METIS graph",
                           row->count, rows->items->count, rows->items->line);
}

/* One word among numbers, such as NaN, is a damaged cell and not a graph of names. */
static void check_rows(struct edge_rows *rows)
{
    const char *first_name = named_node(rows, rows->items);
    bool other_names = false;
    rows->numbered = !first_name;
    for (const ramify_row *row = rows->items + 1; row < rows->items + rows->count; row++) {
        const char *name = named_node(rows, row);
        if (!rows->layout.settled)
            check_width(rows, row);
        if (name && rows->numbered)
            ramify_text_refuse(rows->text, row->line,
                               "'%s' is not a whole number, as the nodes on line %ld are; correct "
                               "it, or move this edge to the top if it is a name",
                               name, rows->items->line);
        other_names |= name != NULL;
    }
    if (first_name && !other_names && rows->count > 1)
        ramify_text_refuse(rows->text, rows->items->line,
                           "'%s' is not a whole number, as all the nodes below it are; correct it",
                           first_name);
}

struct edge_rows edge_rows_find(ramify_setup *setup, ramify_csv *csv, const char *columns)
{
    drop_attributes(csv);
    struct edge_layout layout = edge_layout_find(setup, csv, columns);
    struct edge_rows rows = {
        setup, csv->text, layout, csv->rows + layout.first, csv->count - layout.first, false};
    check_rows(&rows);
    return rows;
}

const char *edge_rows_name(const struct edge_rows *rows, size_t row, int end)
{
    return node_name(rows->setup, rows->text, &rows->items[row], rows->layout.columns[end]);
}
