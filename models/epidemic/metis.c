/* The METIS format gives an isolated node a blank row, but editors add and drop blank lines. So
 * they are skipped, and the rows that are left go in order to the nodes that some row mentions. */
#include "models/epidemic/metis.h"

#include <stdio.h>

#include "models/common/arrays.h"
#include "models/epidemic/sizes.h"

#define OR_EDGE_LIST ", or give --graph-format edges if this is not a METIS graph"

struct row {
    long line;
    size_t degree;
};

struct metis {
    long header;
    int64_t nodes, edge_count;
    int64_t node_fields; /* a size and weights, before the neighbours */
    bool edge_weights;
    struct row *rows;
    size_t row_count;
    struct edges edges; /* `from` is a row's index, until build() finds the row's node */
};

static void read_header(struct metis *metis, ramify_text *text)
{
    int64_t sizes[MOST_SIZES] = {0, 0, 0, 1};
    int count = sizes_read(text, sizes);
    int64_t has_size = sizes[2] / 100;
    int64_t has_weights = sizes[2] / 10 % 10;
    int64_t has_edge_weights = sizes[2] % 10;
    if (count < 2 || (has_size | has_weights | has_edge_weights) > 1 || sizes[3] > RAMIFY_MAX_LINE)
        ramify_text_refuse(text, 0,
                           "the graph has no valid sizes; begin it with its nodes, its edges and "
                           "perhaps a format such as 011" OR_EDGE_LIST);
    metis->header = ramify_text_position(text);
    metis->nodes = sizes[0];
    metis->edge_count = sizes[1];
    metis->node_fields = has_size + has_weights * (sizes[3] ? sizes[3] : 1);
    metis->edge_weights = has_edge_weights;
}

static void skip_weight(ramify_text *text, char **cursor)
{
    if (!ramify_text_field(cursor))
        ramify_text_refuse(text, 0, "a weight is missing; add it, or correct the graph's format");
}

static void read_row(struct metis *metis, ramify_setup *setup, ramify_text *text, char *cursor)
{
    if (metis->row_count == (uint64_t)metis->nodes)
        ramify_text_refuse(text, 0, "there are more rows than the %lld nodes; correct the count%s",
                           (long long)metis->nodes, OR_EDGE_LIST);
    struct row row = {ramify_text_position(text), 0};
    for (int64_t i = 0; i < metis->node_fields; i++)
        skip_weight(text, &cursor);
    for (const char *field; (field = ramify_text_field(&cursor)); row.degree++) {
        uint32_t neighbour = sizes_node(text, field, metis->nodes);
        graph_add_edge(&metis->edges, setup, (uint32_t)metis->row_count, neighbour);
        if (metis->edge_weights)
            skip_weight(text, &cursor);
    }
    metis->rows = array_extend(setup, metis->rows, metis->row_count, sizeof row);
    metis->rows[metis->row_count++] = row;
}

/* The node that each row belongs to. */
static uint32_t *find_owners(const struct metis *metis, ramify_setup *setup, ramify_text *text)
{
    size_t nodes = (size_t)metis->nodes;
    bool *mentioned = ramify_setup_array(setup, NULL, nodes, sizeof *mentioned);
    uint32_t *owners = ramify_setup_array(setup, NULL, nodes, sizeof *owners);
    for (size_t i = 0; i < metis->edges.count; i++)
        mentioned[metis->edges.items[i].to] = true;
    size_t count = 0;
    for (uint32_t node = 0; node < nodes; node++)
        if (mentioned[node] || metis->row_count == nodes)
            owners[count++] = node;
    array_free(setup, mentioned);
    if (count != metis->row_count)
        ramify_text_refuse(text, metis->header,
                           "%zu nodes have neighbours, but there are %zu rows; give each a row%s",
                           count, metis->row_count, OR_EDGE_LIST);
    return owners;
}

static struct graph build(struct metis *metis, ramify_setup *setup, ramify_text *text)
{
    uint32_t *owners = find_owners(metis, setup, text);
    for (size_t i = 0; i < metis->edges.count; i++)
        metis->edges.items[i].from = owners[metis->edges.items[i].from];
    struct graph graph = graph_from_edges(setup, (uint32_t)metis->nodes, &metis->edges);
    for (size_t row = 0; row < metis->row_count; row++) {
        size_t degree = graph.first[owners[row] + 1] - graph.first[owners[row]];
        if (degree != metis->rows[row].degree)
            ramify_text_refuse(text, metis->rows[row].line,
                               "node %u lists %zu neighbours but has %zu; list each edge once at "
                               "each of its two ends",
                               owners[row] + 1, metis->rows[row].degree, degree);
    }
    array_free(setup, owners);
    array_free(setup, metis->rows);
    graph.first_number = 1;
    graph.listed /= 2;
    (void)snprintf(graph.origin, sizeof graph.origin, "METIS graph, a row of neighbours per node");
    return graph;
}

struct graph metis_read(ramify_setup *setup, ramify_text *text)
{
    struct metis metis = {0};
    read_header(&metis, text);
    for (char *row; (row = ramify_text_row(text, GRAPH_COMMENT));)
        read_row(&metis, setup, text, row);
    if (metis.edges.count != 2 * (uint64_t)metis.edge_count)
        ramify_text_refuse(text, metis.header,
                           "the file claims %lld edges, but its rows list %zu ends of edges; check "
                           "that it is whole" OR_EDGE_LIST,
                           (long long)metis.edge_count, metis.edges.count);
    sizes_check_nodes(text, metis.header, metis.nodes, metis.edges.count + metis.row_count);
    return build(&metis, setup, text);
}
