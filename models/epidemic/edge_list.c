#include "models/epidemic/edge_list.h"

#include <stdio.h>
#include <stdlib.h>

#include "models/common/names.h"
#include "models/epidemic/edge_rows.h"
#include "models/epidemic/konect.h"
#include "models/epidemic/node_names.h"

struct numbered {
    int64_t number;
    uint32_t mention;
};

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

/* Each side of a bipartite graph numbers its own nodes. Returns what must be added to those on the
 * right, so that they follow the `left_nodes` on the left. */
static int64_t offset_of_right_side(const struct edge_rows *rows, int64_t left_nodes)
{
    const int64_t largest = INT64_MAX / 4; /* keeps the sums from overflowing */
    int64_t last_left = left_nodes > 0 && left_nodes < largest ? left_nodes : 0;
    bool from_zero = false;
    for (size_t i = 0; i < 2 * rows->count; i++) {
        int64_t number = -1;
        bool right = i % 2;
        ramify_text_integer(edge_rows_name(rows, i / 2, right), &number);
        if (number < 0 || number > largest)
            ramify_text_refuse(rows->text, rows->items[i / 2].line,
                               "'%s' is not a node of a bipartite graph; number each side from 1",
                               edge_rows_name(rows, i / 2, right));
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

static struct graph build(const struct edge_rows *rows, int64_t right_offset)
{
    ramify_setup *setup = rows->setup;
    struct names names = {0};
    struct edges edges = {0};
    for (size_t i = 0; i < rows->count; i++) {
        uint32_t from = names_add(&names, setup, edge_rows_name(rows, i, 0));
        const char *to = edge_rows_name(rows, i, 1);
        if (right_offset)
            to = shifted(setup, &names, to, right_offset);
        graph_add_edge(&edges, setup, from, names_add(&names, setup, to));
    }
    const char **texts = names.texts;
    if (rows->numbered)
        texts = sort_nodes(setup, &names, &edges);
    else if (rows->layout.first == 0 && !rows->layout.header)
        check_first_edge(rows->text, &edges, rows->items->line);
    array_free(setup, names.slots);
    struct graph graph = graph_from_edges(setup, names.count, &edges);
    graph.names = texts;
    return graph;
}

/* ---- Saying what was read ------------------------------------------------------------------- */

static void check_konect(const struct edge_rows *rows, const struct konect *konect)
{
    if (konect->edges && (uint64_t)konect->edges != rows->count)
        ramify_text_warn(rows->text, 0,
                         "the file claims %lld edges but has %zu; check that it is whole",
                         (long long)konect->edges, rows->count);
    if (konect->dynamic)
        ramify_text_warn(rows->text, rows->items->line,
                         "the graph is dynamic, but an edge that it removes stays a contact; leave "
                         "out the edges that should not count");
}

static void describe(struct graph *graph, const struct edge_rows *rows, bool konect,
                     int64_t right_offset)
{
    const struct edge_layout *layout = &rows->layout;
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
                          rows->items->line, columns[0], columns[1]);
    if (right_offset)
        (void)snprintf(graph->origin + length, sizeof graph->origin - (size_t)length,
                       ", the latter renumbered by +%lld", (long long)right_offset);
}

struct graph edge_list_read(ramify_setup *setup, ramify_text *text, const char *columns,
                            bool bipartite)
{
    ramify_csv *csv = ramify_csv_read(text, GRAPH_COMMENT);
    struct konect konect = konect_read(setup, csv);
    if (konect.present && !columns)
        columns = "1,2";
    struct edge_rows rows = edge_rows_find(setup, csv, columns);
    check_konect(&rows, &konect);
    int64_t right_offset =
        bipartite || konect.bipartite ? offset_of_right_side(&rows, konect.left_nodes) : 0;
    struct graph graph = build(&rows, right_offset);
    describe(&graph, &rows, konect.present, right_offset);
    ramify_csv_free(csv);
    return graph;
}
