/* What Matrix Market and METIS files have in common: a line of sizes, and nodes numbered from 1. */
#ifndef MODELS_EPIDEMIC_SIZES_H
#define MODELS_EPIDEMIC_SIZES_H

#include "models/epidemic/graph.h"

enum { MOST_SIZES = 4 };

/* Reads the line of sizes, after any title, and returns how many numbers it has: 0 if there is no
 * such line. */
int sizes_read(ramify_text *text, int64_t sizes[MOST_SIZES]);
/* The node that `field` numbers, from 0. */
uint32_t sizes_node(ramify_text *text, const char *field, int64_t nodes);
/* Refuses a node count that the edges do not bear out, before memory is spent on it. */
void sizes_check_nodes(ramify_text *text, long line, int64_t nodes, size_t edges);

#endif
