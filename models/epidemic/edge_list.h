/* Makes a graph of an edge list, whose nodes are numbered or named. */
#ifndef MODELS_EPIDEMIC_EDGE_LIST_H
#define MODELS_EPIDEMIC_EDGE_LIST_H

#include "models/epidemic/graph.h"

struct graph edge_list_read(ramify_setup *setup, ramify_text *text);

#endif
