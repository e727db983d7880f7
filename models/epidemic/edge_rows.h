/* The rows of an edge list: which are headings, and which two cells of the others are nodes. */
#ifndef MODELS_EPIDEMIC_EDGE_ROWS_H
#define MODELS_EPIDEMIC_EDGE_ROWS_H

#include <ramify.h>

struct edge_row {
    const char *from, *to;    /* NULL if the row is too short */
    uint32_t margin, columns; /* the empty cells at its start, and all up to its last full one */
    long line;
    bool header; /* it names the two columns of nodes */
};

struct edge_rows {
    struct edge_row *items; /* the headings, and then at least one edge */
    size_t headings, count;
    bool numbered; /* all nodes are whole numbers */
};

/* Refuses a row that is not clearly a heading or an edge. */
struct edge_rows edge_rows_read(ramify_setup *setup, ramify_text *text);

#endif
