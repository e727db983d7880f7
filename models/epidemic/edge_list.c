#include "models/epidemic/edge_list.h"

#include <stdio.h>
#include <stdlib.h>

#include "models/common/names.h"
#include "models/epidemic/edge_layout.h"
#include "models/epidemic/konect.h"
#include "models/epidemic/node_names.h"

struct reader {
    ramify_setup *setup;
    ramify_text *text;
    struct edge_layout layout;
    const ramify_row *rows; /* the edges */
    size_t count;
    bool numbered; /* the nodes are whole numbers */
};

struct numbered {
    int64_t number;
    uint32_t mention;
};

/* ---- Checking the rows ---------------------------------------------------------------------- */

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
static const char *named_node(const struct reader *reader, const ramify_row *row)
{
    for (int end = 0; end < 2; end++) {
        const char *name = node_name(reader->setup, reader->text, row, reader->layout.columns[end]);
        int64_t number = 0;
        if (!ramify_text_integer(name, &number))
            return name;
    }
    return NULL;
}

/* The row's cells, but for a note after numbered nodes. */
static size_t width_of(const struct reader *reader, const ramify_row *row)
{
    size_t width = reader->numbered ? 2 : row->count;
    while (width < row->count && strspn(row->cells[width], "0123456789+-.") > 0)
        width++;
    return width;
}

/* A weight may be left out, but rows of any length are more likely lists of neighbours. */
static void check_width(const struct reader *reader, const ramify_row *row)
{
    size_t width = width_of(reader, row);
    size_t usual = width_of(reader, reader->rows);
    const ramify_row *header = reader->layout.header;
    if (header && row->count <= header->count && header->count > 3)
        return;
    if (width != usual && row->count != reader->rows->count && (width > 3 || usual > 3))
        ramify_text_refuse(reader->text, row->line,
                           "there are %zu columns here but %zu on line %ld; quote names that hold "
                           "spaces, or give --graph-format metis for a METIS graph",
                           row->count, reader->rows->count, reader->rows->line);
}

/* One word among numbers, such as NaN, is a damaged cell and not a graph of names. */
static void check_rows(struct reader *reader)
{
    const char *first_name = named_node(reader, reader->rows);
    bool other_names = false;
    reader->numbered = !first_name;
    for (const ramify_row *row = reader->rows + 1; row < reader->rows + reader->count; row++) {
        const char *name = named_node(reader, row);
        if (!reader->layout.settled)
            check_width(reader, row);
        if (name && reader->numbered)
            ramify_text_refuse(reader->text, row->line,
                               "'%s' is not a whole number, as the nodes on line %ld are; correct "
                               "it, or move this edge to the top if it is a name",
                               name, reader->rows->line);
        other_names |= name != NULL;
    }
    if (first_name && !other_names && reader->count > 1)
        ramify_text_refuse(reader->text, reader->rows->line,
                           "'%s' is not a whole number, as all the nodes below it are; correct it",
                           first_name);
}

/* Unusual column names above named nodes look like an edge that touches no other. */
static void check_first_edge(ramify_text *text, const struct edges *edges, long line)
{
    if (edges->count < 2)
        return;
    uint32_t last = edges->items[0].to;
    for (size_t i = 1; i < edges->count; i++)
        if (edges->items[i].from <= last || edges->items[i].to <= last)
            return;
    ramify_text_refuse(text, line,
                       "this may be a header or an isolated edge; put # before a header, or "
                       "a header with 'source' and 'target' above an edge");
}

/* ---- Numbering the nodes -------------------------------------------------------------------- */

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

static const char *name_at(const struct reader *reader, size_t row, int end)
{
    return node_name(reader->setup, reader->text, &reader->rows[row], reader->layout.columns[end]);
}

/* Each side of a bipartite graph numbers its own nodes. Returns what must be added to those on the
 * right, so that they follow the `left_nodes` on the left. */
static int64_t offset_of_right_side(const struct reader *reader, int64_t left_nodes)
{
    const int64_t largest = INT64_MAX / 4; /* keeps the sums from overflowing */
    int64_t last_left = left_nodes > 0 && left_nodes < largest ? left_nodes : 0;
    bool from_zero = false;
    for (size_t i = 0; i < 2 * reader->count; i++) {
        int64_t number = -1;
        bool right = i % 2;
        ramify_text_integer(name_at(reader, i / 2, right), &number);
        if (number < 0 || number > largest)
            ramify_text_refuse(reader->text, reader->rows[i / 2].line,
                               "'%s' is not a node of a bipartite graph; number each side from 1",
                               name_at(reader, i / 2, right));
        from_zero |= right && number == 0;
        if (!right && number > last_left)
            last_left = number;
    }
    return last_left + (from_zero || last_left == 0);
}

/* The name of a node on the right, which is made only on its first mention. */
static const char *shifted(ramify_setup *setup, const struct names *names, const char *name,
                           int64_t offset)
{
    int64_t number = 0;
    ramify_text_integer(name, &number);
    const char *made = node_numbered(setup, number + offset);
    uint32_t known = names_find(names, made);
    if (known == NAMES_NONE)
        return made;
    array_free(setup, (void *)made);
    return names->texts[known];
}

static struct graph build(const struct reader *reader, int64_t right_offset)
{
    ramify_setup *setup = reader->setup;
    struct names names = {0};
    struct edges edges = {0};
    for (size_t i = 0; i < reader->count; i++) {
        uint32_t from = names_add(&names, setup, name_at(reader, i, 0));
        const char *to = name_at(reader, i, 1);
        if (right_offset)
            to = shifted(setup, &names, to, right_offset);
        graph_add_edge(&edges, setup, from, names_add(&names, setup, to));
    }
    const char **texts = names.texts;
    if (reader->numbered)
        texts = sort_nodes(setup, &names, &edges);
    else if (reader->layout.first == 0 && !reader->layout.header)
        check_first_edge(reader->text, &edges, reader->rows->line);
    array_free(setup, names.slots);
    struct graph graph = graph_from_edges(setup, names.count, &edges);
    graph.names = texts;
    return graph;
}

/* ---- Saying what was read ------------------------------------------------------------------- */

static void check_konect(const struct reader *reader, const struct konect *konect)
{
    if (konect->edges && (uint64_t)konect->edges != reader->count)
        ramify_text_warn(reader->text, 0,
                         "the file claims %lld edges but has %zu; check that it is whole",
                         (long long)konect->edges, reader->count);
    if (konect->dynamic)
        ramify_text_warn(reader->text, reader->rows->line,
                         "the graph is dynamic, but an edge that it removes stays a contact; leave "
                         "out the edges that should not count");
}

static void describe(struct graph *graph, const struct reader *reader, bool konect,
                     int64_t right_offset)
{
    const struct edge_layout *layout = &reader->layout;
    char columns[2][GRAPH_ORIGIN_BYTES / 4];
    for (int end = 0; end < 2; end++) {
        size_t column = layout->columns[end];
        const char *heading = layout->header ? ramify_csv_cell(layout->header, column) : "";
        bool shown =
            *heading && strlen(heading) < sizeof columns[end] / 2 && !strchr(heading, '\n');
        (void)snprintf(columns[end], sizeof columns[end], shown ? "%zu (%s)" : "%zu", column + 1,
                       heading);
    }
    int length = snprintf(graph->origin, sizeof graph->origin,
                          "%s%sedge list from line %ld, nodes in columns %s and %s",
                          right_offset ? "bipartite " : "", konect ? "KONECT " : "",
                          reader->rows->line, columns[0], columns[1]);
    if (right_offset)
        (void)snprintf(graph->origin + length, sizeof graph->origin - (size_t)length,
                       ", the latter renumbered by +%lld", (long long)right_offset);
}

struct graph edge_list_read(ramify_setup *setup, ramify_text *text, const char *columns,
                            bool bipartite)
{
    ramify_csv *csv = ramify_csv_read(text, GRAPH_COMMENT);
    drop_attributes(csv);
    struct konect konect = konect_read(setup, csv);
    if (konect.present && !columns)
        columns = "1,2";
    struct edge_layout layout = edge_layout_find(setup, csv, columns);
    struct reader reader = {
        setup, text, layout, csv->rows + layout.first, csv->count - layout.first, false};
    check_rows(&reader);
    check_konect(&reader, &konect);
    int64_t right_offset =
        bipartite || konect.bipartite ? offset_of_right_side(&reader, konect.left_nodes) : 0;
    struct graph graph = build(&reader, right_offset);
    describe(&graph, &reader, konect.present, right_offset);
    ramify_csv_free(csv);
    return graph;
}
