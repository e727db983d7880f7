#include "models/epidemic/matrix_market.h"

#include <stdio.h>

#include "models/epidemic/sizes.h"

struct graph matrix_market_read(ramify_setup *setup, ramify_text *text)
{
    int64_t sizes[MOST_SIZES] = {0};
    if (sizes_read(text, sizes) != 3)
        ramify_text_refuse(text, 0,
                           "the matrix has no sizes; begin it with its rows, columns and entries");
    long header = ramify_text_position(text);
    int64_t nodes = sizes[0];
    if (sizes[1] != nodes)
        ramify_text_refuse(text, 0,
                           "the matrix is %lld by %lld; a contact graph needs a square one",
                           (long long)nodes, (long long)sizes[1]);
    struct edges edges = {0};
    for (char *row; (row = ramify_text_row(text, GRAPH_COMMENT));) {
        uint32_t from = sizes_node(text, ramify_text_field(&row), nodes);
        uint32_t to = sizes_node(text, ramify_text_field(&row), nodes);
        graph_add_edge(&edges, setup, from, to);
    }
    if (edges.count != (uint64_t)sizes[2])
        ramify_text_refuse(text, header,
                           "the file claims %lld entries but has %zu; check that it is whole, or "
                           "correct the count",
                           (long long)sizes[2], edges.count);
    sizes_check_nodes(text, header, nodes, edges.count);
    struct graph graph = graph_from_edges(setup, (uint32_t)nodes, &edges);
    graph.first_number = 1;
    (void)snprintf(graph.origin, sizeof graph.origin,
                   "Matrix Market matrix, nodes in columns 1 and 2");
    return graph;
}
