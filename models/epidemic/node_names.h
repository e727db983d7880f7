/* The cells of an edge list that name nodes. */
#ifndef MODELS_EPIDEMIC_NODE_NAMES_H
#define MODELS_EPIDEMIC_NODE_NAMES_H

#include <ramify.h>

/* Whether the cell is a whole number. A table that was kept in floating point writes 7 as 7.0, or
 * as 7.000000e+00. */
bool node_is_number(const char *cell);
/* The name of the node in this column, with such a number written plainly. Refuses an empty cell,
 * and a number that has lost digits, since two nodes could then have become one. */
const char *node_name(ramify_setup *setup, ramify_text *text, const ramify_row *row, size_t column);
/* A number as a name that lasts for the run. */
const char *node_numbered(ramify_setup *setup, int64_t number);

#endif
