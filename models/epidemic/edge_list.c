/* Reads an edge list: two nodes on each row, numbered or named, and perhaps further columns. */
#include <stdlib.h>
#include <strings.h>

#include "models/common/names.h"
#include "models/epidemic/formats.h"

struct row {
    const char *from, *to; /* `to` is NULL in a row of one field */
    size_t columns;
    long line;
};

struct numbered {
    int64_t number;
    uint32_t mention;
};

/* `from` is NULL at the end of the file. */
static struct row read_row(ramify_text *text)
{
    char *cursor = ramify_text_row(text, GRAPH_COMMENT);
    struct row row = {.line = ramify_text_position(text)};
    if (!cursor)
        return row;
    /* NetworkX ends a row with its attributes in braces. */
    for (char *field; (field = ramify_text_field(&cursor)) && (row.columns < 2 || *field != '{');) {
        if (row.columns == 0)
            row.from = field;
        else if (row.columns == 1)
            row.to = field;
        row.columns++;
    }
    if (!row.from)
        row.from = "";
    return row;
}

static bool is_number(const char *field)
{
    int64_t number = 0;
    return field && ramify_text_integer(field, &number);
}

static bool is_numbered(const struct row *row)
{
    return is_number(row->from) && is_number(row->to);
}

static bool has_column_names(const struct row *row)
{
    static const char *const pairs[][2] = {
        {"source", "target"}, {"source", "destination"}, {"src", "dst"},       {"src", "dest"},
        {"from", "to"},       {"node1", "node2"},        {"node_1", "node_2"}, {"id1", "id2"},
    };
    for (size_t i = 0; row->to && i < sizeof pairs / sizeof *pairs; i++)
        if (strcasecmp(row->from, pairs[i][0]) == 0 && strcasecmp(row->to, pairs[i][1]) == 0)
            return true;
    return false;
}

/* Words above numbered nodes are a title or a header. Above named ones, only the usual column names
 * are, and a line of one word. Returns the number of rows to skip. */
static size_t count_headings(const struct row *rows, size_t count)
{
    enum { MOST_HEADINGS = 2 };
    for (size_t i = 0; i < count && i <= MOST_HEADINGS; i++) {
        if (is_numbered(&rows[i]))
            return i;
        if (has_column_names(&rows[i]))
            return i + 1;
        if (is_number(rows[i].from) || is_number(rows[i].to))
            return 0;
    }
    return count > 1 && !rows[0].to;
}

/* A weight may be left out, but rows of any length are more likely lists of neighbours. */
static void check_row(ramify_text *text, const struct row *row, const struct row *first)
{
    if (!row->to || !*row->from || !*row->to)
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
    for (struct row row = read_row(text); row.from; row = read_row(text)) {
        rows = array_extend(setup, rows, count, sizeof row);
        rows[count++] = row;
    }
    size_t headings = count_headings(rows, count);
    if (headings >= count)
        ramify_text_refuse(text, 0, "the graph has no edge; write two nodes on each line");
    struct graph graph = build(setup, text, rows + headings, count - headings, headings > 0);
    array_free(setup, rows);
    return graph;
}
