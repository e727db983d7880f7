/* The rows of an edge list that are edges, checked so that each has two nodes of the same kind. */
#ifndef MODELS_EPIDEMIC_EDGE_ROWS_H
#define MODELS_EPIDEMIC_EDGE_ROWS_H

#include "models/epidemic/edge_layout.h"

struct edge_rows {
    ramify_setup *setup;
    ramify_text *text;
    struct edge_layout layout;
    const ramify_row *items; /* at least one */
    size_t count;
    bool numbered; /* the nodes are whole numbers */
};

/* `columns` is as edge_layout_find() takes it. Refuses a row that is not clearly an edge. */
struct edge_rows edge_rows_find(ramify_setup *setup, ramify_csv *csv, const char *columns);
/* The name of the node at one end, 0 or 1, of an edge. */
const char *edge_rows_name(const struct edge_rows *rows, size_t row, int end);

#endif
