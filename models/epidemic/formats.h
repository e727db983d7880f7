/* The readers of graph files. Each refuses a malformed file, naming the line. */
#ifndef MODELS_EPIDEMIC_FORMATS_H
#define MODELS_EPIDEMIC_FORMATS_H

#include "models/epidemic/graph.h"

#define GRAPH_COMMENT "#%"

/* `format` is edges, mtx or metis, or NULL to tell from the file. */
struct graph graph_read(ramify_setup *setup, const char *path, const char *format);

struct graph edge_list_read(ramify_setup *setup, ramify_text *text);
struct graph matrix_market_read(ramify_setup *setup, ramify_text *text);
struct graph metis_read(ramify_setup *setup, ramify_text *text);

/* For the two formats that number their nodes from 1, after a line of sizes. */

enum { MOST_SIZES = 4 };

/* Reads that line, after any title, and returns how many numbers it has: 0 if there is no such
 * line. */
int format_sizes(ramify_text *text, int64_t sizes[MOST_SIZES]);
/* The node that `field` numbers, from 0. */
uint32_t format_node(ramify_text *text, const char *field, int64_t nodes);
/* Refuses a node count that the edges do not bear out, before memory is spent on it. */
void format_check_nodes(ramify_text *text, long line, int64_t nodes, size_t edges);

#endif
