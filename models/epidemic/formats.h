/* Reads a graph file in any of the formats. */
#ifndef MODELS_EPIDEMIC_FORMATS_H
#define MODELS_EPIDEMIC_FORMATS_H

#include "models/epidemic/graph.h"

/* `format` is edges, mtx or metis, or NULL to tell from the file. A malformed file is refused. */
struct graph graph_read(ramify_setup *setup, const char *path, const char *format);

#endif
