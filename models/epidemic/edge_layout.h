/* Which rows of an edge list are edges, and which two columns hold their nodes. */
#ifndef MODELS_EPIDEMIC_EDGE_LAYOUT_H
#define MODELS_EPIDEMIC_EDGE_LAYOUT_H

#include <ramify.h>

struct edge_layout {
    size_t first;             /* the first row below any titles and header; there is one */
    size_t columns[2];        /* from 0 */
    const ramify_row *header; /* NULL if there is none */
    bool settled;             /* the columns are not merely the first two */
};

/* `chosen` is two headings or two numbers from 1, with a comma between them, or NULL to tell the
 * columns from the file. */
struct edge_layout edge_layout_find(ramify_setup *setup, const ramify_csv *csv, const char *chosen);

#endif
