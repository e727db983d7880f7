/* Reads a graph file in any of the formats. */
#ifndef MODELS_EPIDEMIC_FORMATS_H
#define MODELS_EPIDEMIC_FORMATS_H

#include "models/epidemic/graph.h"

/* `format` and `columns` are the values of --graph-format and --graph-columns, or NULL to tell
 * them from the file. A malformed file is refused. The summary says what the file was taken for. */
struct graph graph_read(ramify_setup *setup, const char *path, const char *format,
                        const char *columns);

#endif
