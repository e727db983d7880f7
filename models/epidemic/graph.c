#include "models/epidemic/graph.h"

#include <stdlib.h>
#include <string.h>

#include "models/common/arrays.h"

/* One LP is left for the health authority. */
#define MOST_NODES (RAMIFY_MAX_LPS - 1)

struct graph graph_grid(ramify_setup *setup, const char *size)
{
    char *left = string_copy(setup, size);
    char *cross = strpbrk(left, "xX");
    int64_t width = 0;
    int64_t height = 0;
    if (cross)
        *cross = '\0';
    if (!cross || !ramify_text_integer(left, &width) || !ramify_text_integer(cross + 1, &height) ||
        width < 1 || height < 1)
        ramify_refuse(setup, "--grid '%s' is not a size; give width and height, such as 200x100",
                      size);
    if (width > MOST_NODES / height)
        ramify_refuse(setup, "--grid %s has more than %d nodes; use a smaller one", size,
                      MOST_NODES);
    return (struct graph){
        .nodes = (uint32_t)(width * height), .width = (uint32_t)width, .height = (uint32_t)height};
}

void graph_add_edge(struct edges *edges, ramify_setup *setup, uint32_t from, uint32_t to)
{
    edges->items = array_extend(setup, edges->items, edges->count, sizeof *edges->items);
    edges->items[edges->count++] = (struct edge){from, to};
}

static int compare_nodes(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left;
    uint32_t b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* Sorted neighbours make the result independent of the order and direction of a file's edges. */
static void tidy_neighbours(struct graph *graph)
{
    size_t kept = 0;
    for (uint32_t node = 0; node < graph->nodes; node++) {
        uint32_t *list = graph->neighbours + graph->first[node];
        size_t count = graph->first[node + 1] - graph->first[node];
        qsort(list, count, sizeof *list, compare_nodes);
        graph->first[node] = kept;
        uint32_t previous = GRAPH_NO_NODE;
        for (size_t i = 0; i < count; i++) {
            if (list[i] != node && list[i] != previous)
                graph->neighbours[kept++] = list[i];
            previous = list[i];
        }
    }
    graph->first[graph->nodes] = kept;
}

struct graph graph_from_edges(ramify_setup *setup, uint32_t nodes, struct edges *edges)
{
    size_t *first = ramify_setup_array(setup, NULL, (size_t)nodes + 1, sizeof *first);
    uint32_t *list = ramify_setup_array(setup, NULL, 2 * edges->count + 1, sizeof *list);
    for (size_t i = 0; i < edges->count; i++) {
        first[edges->items[i].from]++;
        first[edges->items[i].to]++;
    }
    for (uint32_t node = 0; node < nodes; node++)
        first[node + 1] += first[node];
    for (size_t i = 0; i < edges->count; i++) {
        struct edge edge = edges->items[i];
        list[--first[edge.from]] = edge.to;
        list[--first[edge.to]] = edge.from;
    }
    struct graph graph = {.nodes = nodes,
                          .width = nodes,
                          .height = 1,
                          .first = first,
                          .neighbours = list,
                          .listed = edges->count};
    array_free(setup, edges->items);
    *edges = (struct edges){0};
    tidy_neighbours(&graph);
    return graph;
}

size_t graph_neighbours(const struct graph *graph, uint32_t node, uint32_t scratch[GRID_DEGREE],
                        const uint32_t **neighbours)
{
    if (graph->first) {
        *neighbours = graph->neighbours + graph->first[node];
        return graph->first[node + 1] - graph->first[node];
    }
    uint32_t x = node % graph->width;
    size_t degree = 0;
    if (node >= graph->width)
        scratch[degree++] = node - graph->width;
    if (x > 0)
        scratch[degree++] = node - 1;
    if (x + 1 < graph->width)
        scratch[degree++] = node + 1;
    if (node < graph->nodes - graph->width)
        scratch[degree++] = node + graph->width;
    *neighbours = scratch;
    return degree;
}

uint32_t graph_find(const struct graph *graph, const char *name)
{
    if (graph->names) {
        for (uint32_t node = 0; node < graph->nodes; node++)
            if (strcmp(graph->names[node], name) == 0)
                return node;
        return GRAPH_NO_NODE;
    }
    int64_t number = 0;
    if (!ramify_text_integer(name, &number) || number < graph->first_number ||
        number - graph->first_number >= graph->nodes)
        return GRAPH_NO_NODE;
    return (uint32_t)(number - graph->first_number);
}
