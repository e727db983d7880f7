/* An undirected contact graph, without self-loops or repeated edges: a grid, or one from a file. */
#ifndef MODELS_EPIDEMIC_GRAPH_H
#define MODELS_EPIDEMIC_GRAPH_H

#include <ramify.h>

#define GRAPH_NO_NODE UINT32_MAX
#define GRAPH_COMMENT "#%" /* either starts a comment, in every format */

enum { GRAPH_ORIGIN_BYTES = 320 };

struct graph {
    uint32_t nodes;
    uint32_t width, height;          /* of the grid; a graph from a file counts as a single row */
    size_t *first;                   /* where each node's neighbours begin; NULL on a grid */
    uint32_t *neighbours;            /* ascending for each node */
    const char **names;              /* NULL if the nodes are numbered */
    uint32_t first_number;           /* the number that names node 0 */
    size_t listed;                   /* the edges in the file, with self-loops and repeats */
    char origin[GRAPH_ORIGIN_BYTES]; /* what the file was taken for */
};

struct edge {
    uint32_t from, to;
};

struct edges {
    struct edge *items;
    size_t count;
};

enum { GRID_DEGREE = 4 };

/* Makes the grid that `size`, such as 100x50, describes, or refuses it. */
struct graph graph_grid(ramify_setup *setup, const char *size);
void graph_add_edge(struct edges *edges, ramify_setup *setup, uint32_t from, uint32_t to);
/* Makes a graph of edges in either direction, and frees them. */
struct graph graph_from_edges(ramify_setup *setup, uint32_t nodes, struct edges *edges);

/* Returns a node's degree, and points `neighbours` into the graph or at `scratch`. */
size_t graph_neighbours(const struct graph *graph, uint32_t node, uint32_t scratch[GRID_DEGREE],
                        const uint32_t **neighbours);
/* The node of this name, or GRAPH_NO_NODE. */
uint32_t graph_find(const struct graph *graph, const char *name);

#endif
