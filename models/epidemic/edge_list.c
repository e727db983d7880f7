#include "models/epidemic/edge_list.h"

#include <stdlib.h>

#include "models/common/names.h"
#include "models/epidemic/edge_rows.h"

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

static struct edges number_nodes(ramify_setup *setup, const struct edge_rows *rows,
                                 struct names *names)
{
    struct edges edges = {0};
    for (size_t i = rows->headings; i < rows->count; i++) {
        uint32_t from = names_add(names, setup, rows->items[i].from);
        graph_add_edge(&edges, setup, from, names_add(names, setup, rows->items[i].to));
    }
    return edges;
}

struct graph edge_list_read(ramify_setup *setup, ramify_text *text)
{
    struct edge_rows rows = edge_rows_read(setup, text);
    struct names names = {0};
    struct edges edges = number_nodes(setup, &rows, &names);
    const char **texts = names.texts;
    if (rows.numbered)
        texts = sort_nodes(setup, &names, &edges);
    else if (!rows.headings)
        check_first_edge(text, &edges, rows.items[0].line);
    array_free(setup, rows.items);
    array_free(setup, names.slots);
    struct graph graph = graph_from_edges(setup, names.count, &edges);
    graph.names = texts;
    return graph;
}
