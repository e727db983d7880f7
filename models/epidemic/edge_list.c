/* Reads an edge list: two nodes on each row, numbered or named, and perhaps further columns. */
#include <stdlib.h>
#include <strings.h>

#include "models/common/names.h"
#include "models/epidemic/formats.h"

enum { MOST_HEADINGS = 2 };

struct row {
    const char *from, *to; /* NULL if the row is too short */
    size_t columns;
    long line;
    bool header; /* it names the two columns of nodes */
};

struct layout {
    size_t from, to;
    bool indexed; /* the header's first cell is empty, as it is above row numbers */
};

struct numbered {
    int64_t number;
    uint32_t mention;
};

static bool is_number(const char *field)
{
    int64_t number = 0;
    return field && ramify_text_integer(field, &number);
}

static bool is_numbered(const struct row *row)
{
    return is_number(row->from) && is_number(row->to);
}

static bool is_one_of(const char *field, const char *const *words)
{
    while (*words && strcasecmp(field, *words) != 0)
        words++;
    return *words != NULL;
}

/* A table that was kept in floating point writes node 7 as 7.0. */
static const char *node_name(char *field)
{
    size_t digits = strspn(field, "0123456789");
    if (digits && field[digits] == '.' && !field[digits + 1 + strspn(field + digits + 1, "0")])
        field[digits] = '\0';
    return field;
}

/* A row that may be a header, and is one, sets the layout of those below it. */
static struct row read_row(char *cursor, struct layout *layout, bool may_be_header)
{
    static const char *const sources[] = {"source", "src", "from", "node1", "node_1", "id1", NULL};
    static const char *const targets[] = {"target", "dst",    "dest", "destination", "to",
                                          "node2",  "node_2", "id2",  NULL};
    struct layout named = {SIZE_MAX, SIZE_MAX, *cursor == ',' || *cursor == ';'};
    struct row row = {0};
    if (layout->indexed && !named.indexed)
        ramify_text_field(&cursor);
    for (char *field; (field = ramify_text_field(&cursor)); row.columns++) {
        if (row.to && *field == '{') /* NetworkX ends a row with its attributes */
            break;
        if (row.columns == layout->from)
            row.from = node_name(field);
        if (row.columns == layout->to)
            row.to = node_name(field);
        if (may_be_header && is_one_of(field, sources))
            named.from = row.columns;
        if (may_be_header && is_one_of(field, targets))
            named.to = row.columns;
    }
    row.header = named.from != SIZE_MAX && named.to != SIZE_MAX;
    if (row.header)
        *layout = named;
    return row;
}

/* Any words above numbered nodes are headings. Above named nodes, only a header is, or a line of
 * one word. Returns the number of rows to skip. */
static size_t count_headings(const struct row *rows, size_t count)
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

/* A weight may be left out, but rows of any length are more likely lists of neighbours. */
static void check_row(ramify_text *text, const struct row *row, const struct row *first)
{
    if (!row->from || !row->to || !*row->from || !*row->to)
        ramify_text_refuse(text, row->line, "an edge needs two nodes; add the missing one");
    if (row->columns != first->columns && (row->columns > 3 || first->columns > 3))
        ramify_text_refuse(text, row->line,
                           "there are %zu columns here but %zu on line %ld; quote names that hold "
                           "spaces, or give --graph-format metis for a METIS graph",
                           row->columns, first->columns, first->line);
    if (is_numbered(first) && !is_numbered(row))
        ramify_text_refuse(text, row->line,
                           "'%s' is not a whole number, as the nodes on line %ld are; correct it, "
                           "or move this edge to the top if it is a name",
                           is_number(row->from) ? row->to : row->from, first->line);
}

/* Unusual column names above named nodes look like an edge that touches no other. */
static void check_first_edge(ramify_text *text, const struct edges *edges, long line)
{
    uint32_t last = edges->items[0].to;
    for (size_t i = 1; i < edges->count; i++)
        if (edges->items[i].from <= last || edges->items[i].to <= last)
            return;
    if (edges->count > 1)
        ramify_text_refuse(text, line,
                           "this may be a header or an isolated edge; put # before a header, or "
                           "the line 'source target' above an edge");
}

static int compare_numbered(const void *left, const void *right)
{
    const struct numbered *a = left;
    const struct numbered *b = right;
    if (a->number != b->number)
        return a->number < b->number ? -1 : 1;
    return (a->mention > b->mention) - (a->mention < b->mention);
}

/* Puts numbered nodes in ascending order, as in the other formats, and returns their names. */
static const char **sort_nodes(ramify_setup *setup, const struct names *names, struct edges *edges)
{
    struct numbered *order = ramify_setup_array(setup, NULL, names->count, sizeof *order);
    uint32_t *places = ramify_setup_array(setup, NULL, names->count, sizeof *places);
    const char **texts = ramify_setup_array(setup, NULL, names->count, sizeof *texts);
    for (uint32_t i = 0; i < names->count; i++) {
        order[i].mention = i;
        ramify_text_integer(names->texts[i], &order[i].number);
    }
    qsort(order, names->count, sizeof *order, compare_numbered);
    for (uint32_t i = 0; i < names->count; i++) {
        places[order[i].mention] = i;
        texts[i] = names->texts[order[i].mention];
    }
    for (size_t i = 0; i < edges->count; i++)
        edges->items[i] = (struct edge){places[edges->items[i].from], places[edges->items[i].to]};
    array_free(setup, order);
    array_free(setup, places);
    return texts;
}

static struct graph build(ramify_setup *setup, ramify_text *text, const struct row *rows,
                          size_t count, bool headed)
{
    struct names names = {0};
    struct edges edges = {0};
    for (size_t i = 0; i < count; i++) {
        check_row(text, &rows[i], &rows[0]);
        uint32_t from = names_add(&names, setup, rows[i].from);
        graph_add_edge(&edges, setup, from, names_add(&names, setup, rows[i].to));
    }
    const char **texts = names.texts;
    if (is_numbered(&rows[0]))
        texts = sort_nodes(setup, &names, &edges);
    else if (!headed)
        check_first_edge(text, &edges, rows[0].line);
    struct graph graph = graph_from_edges(setup, names.count, &edges);
    graph.names = texts;
    array_free(setup, names.slots);
    return graph;
}

struct graph edge_list_read(ramify_setup *setup, ramify_text *text)
{
    struct row *rows = NULL;
    size_t count = 0;
    struct layout layout = {0, 1, false};
    bool may_be_header = true;
    for (char *line; (line = ramify_text_row(text, GRAPH_COMMENT));) {
        struct row row = read_row(line, &layout, may_be_header);
        row.line = ramify_text_position(text);
        rows = array_extend(setup, rows, count, sizeof row);
        rows[count++] = row;
        may_be_header = may_be_header && !row.header && !is_numbered(&row) && count < MOST_HEADINGS;
    }
    size_t headings = count_headings(rows, count);
    if (headings >= count)
        ramify_text_refuse(text, 0, "the graph has no edge; write two nodes on each line");
    struct graph graph = build(setup, text, rows + headings, count - headings, headings > 0);
    array_free(setup, rows);
    return graph;
}
