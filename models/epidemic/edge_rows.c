#include "models/epidemic/edge_rows.h"

#include <math.h>
#include <stdio.h>
#include <strings.h>

#include "models/common/arrays.h"
#include "models/common/cells.h"
#include "models/epidemic/graph.h"

enum { MOST_HEADINGS = 2 };

struct layout {
    size_t from, to;
    bool headed; /* the columns count from the row's start, and not from its margin */
};

static bool is_number(const char *field)
{
    int64_t number = 0;
    return field && ramify_text_integer(field, &number);
}

static bool is_numbered(const struct edge_row *row)
{
    return is_number(row->from) && is_number(row->to);
}

static bool is_one_of(const char *field, const char *const *words)
{
    while (*words && strcasecmp(field, *words) != 0)
        words++;
    return *words != NULL;
}

/* A table that was kept in floating point writes node 7 as 7.0, or as 7.000000e+00. */
static const char *node_name(char *field)
{
    size_t digits = strspn(field, "0123456789");
    if (!digits || !field[digits])
        return field;
    size_t length = strlen(field);
    double value = 0;
    if (field[digits] == '.' && digits + 1 + strspn(field + digits + 1, "0") == length)
        field[digits] = '\0';
    else if (strchr(field, '+') && ramify_text_real(field, &value) && value == floor(value) &&
             snprintf(NULL, 0, "%.0f", value) <= (int)length)
        (void)snprintf(field, length + 1, "%.0f", value);
    return field;
}

/* A row that may be a header, and is one, sets the layout of those below it. */
static struct edge_row read_row(struct cells *cells, struct layout *layout, bool may_be_header)
{
    static const char *const sources[] = {"source", "src", "from", "node1", "node_1", "id1", NULL};
    static const char *const targets[] = {"target", "dst",    "dest", "destination", "to",
                                          "node2",  "node_2", "id2",  NULL};
    struct layout named = {SIZE_MAX, SIZE_MAX, true};
    struct edge_row row = {0};
    char *cell = NULL;
    for (uint32_t column = 0; (cell = cells_next(cells)); column++) {
        if (row.to && *cell == '{') /* NetworkX ends a row with its attributes */
            break;
        if (!*cell) {
            row.margin += !layout->headed && row.margin == column;
            continue;
        }
        row.columns = column + 1;
        if (column - row.margin == layout->from)
            row.from = node_name(cell);
        if (column - row.margin == layout->to)
            row.to = node_name(cell);
        if (may_be_header && is_one_of(cell, sources))
            named.from = column;
        if (may_be_header && is_one_of(cell, targets))
            named.to = column;
    }
    row.header = named.from != SIZE_MAX && named.to != SIZE_MAX;
    if (row.header)
        *layout = named;
    return row;
}

/* Any words above numbered nodes are headings. Above named nodes, only a header is, or a line of
 * one word. Returns the number of rows to skip. */
static size_t count_headings(const struct edge_row *rows, size_t count)
{
    size_t certain = count > 1 && !rows[0].to;
    for (size_t i = 0; i < count && i <= MOST_HEADINGS; i++) {
        if (rows[i].header)
            certain = i + 1;
        else if (is_numbered(&rows[i]))
            return i;
        else if (is_number(rows[i].from) || is_number(rows[i].to))
            break;
    }
    return certain;
}

/* A table's row numbers have no heading, or an empty one, and must not pass for nodes. */
static void check_heading(ramify_text *text, const struct edge_row *heading,
                          const struct edge_row *row)
{
    if (heading->header && row->columns > heading->columns)
        ramify_text_refuse(text, row->line,
                           "there are %u columns here but %u in the header; give each a heading, "
                           "and quote names that hold a separator",
                           row->columns, heading->columns);
    if (!heading->header && heading->to && heading->margin > row->margin)
        ramify_text_refuse(text, heading->line,
                           "the first column has no heading, so it may hold row numbers; head the "
                           "columns of nodes 'source' and 'target'");
}

/* A weight may be left out, but rows of any length are more likely lists of neighbours. */
static void check_row(ramify_text *text, const struct edge_row *row, const struct edge_row *first,
                      bool headed)
{
    if (!row->from || !row->to || row->margin != first->margin)
        ramify_text_refuse(text, row->margin < first->margin ? first->line : row->line,
                           "an edge needs two nodes; add the missing one");
    if (!headed && row->columns != first->columns &&
        (row->columns - row->margin > 3 || first->columns - first->margin > 3))
        ramify_text_refuse(text, row->line,
                           "there are %u columns here but %u on line %ld; quote names that hold "
                           "spaces, or give --graph-format metis for a METIS graph",
                           row->columns, first->columns, first->line);
    if (is_numbered(first) && !is_numbered(row))
        ramify_text_refuse(text, row->line,
                           "'%s' is not a whole number, as the nodes on line %ld are; correct it, "
                           "or move this edge to the top if it is a name",
                           is_number(row->from) ? row->to : row->from, first->line);
}

/* One word among numbers, such as NaN, is a damaged cell and not a graph of names. */
static void check_lone_name(ramify_text *text, const struct edge_row *rows, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (!is_numbered(&rows[i]))
            return;
    if (count > 1 && !is_numbered(&rows[0]))
        ramify_text_refuse(text, rows[0].line,
                           "'%s' is not a whole number, as all the nodes below it are; correct it",
                           is_number(rows[0].from) ? rows[0].to : rows[0].from);
}

struct edge_rows edge_rows_read(ramify_setup *setup, ramify_text *text)
{
    struct edge_row *rows = NULL;
    size_t count = 0;
    struct layout layout = {0, 1, false};
    struct cells cells = {0};
    bool may_be_header = true;
    for (char *line; (line = ramify_text_row(text, GRAPH_COMMENT));) {
        cells_start(&cells, line);
        struct edge_row row = read_row(&cells, &layout, may_be_header);
        row.line = ramify_text_position(text);
        rows = array_extend(setup, rows, count, sizeof row);
        rows[count++] = row;
        may_be_header = may_be_header && !row.header && !is_numbered(&row) && count < MOST_HEADINGS;
    }
    size_t headings = count_headings(rows, count);
    if (headings >= count)
        ramify_text_refuse(text, 0, "the graph has no edge; write two nodes on each line");
    for (size_t i = headings; i < count; i++) {
        if (headings)
            check_heading(text, &rows[headings - 1], &rows[i]);
        check_row(text, &rows[i], &rows[headings], layout.headed);
    }
    check_lone_name(text, rows + headings, count - headings);
    return (struct edge_rows){rows, headings, count, is_numbered(&rows[headings])};
}
