/* Makes a graph of an edge list, whose nodes are numbered or named. */
#ifndef MODELS_EPIDEMIC_EDGE_LIST_H
#define MODELS_EPIDEMIC_EDGE_LIST_H

#include "models/epidemic/graph.h"

/* `columns` is as edge_layout_find() takes it. If the file is `bipartite`, or says so itself, the
 * same number in its two columns means two nodes. */
struct graph edge_list_read(ramify_setup *setup, ramify_text *text, const char *columns,
                            bool bipartite);

#endif
