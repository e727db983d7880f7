/* The comments that open an edge list of the KONECT collection: `% bip unweighted`, and perhaps
 * `% 4 3 2` for the number of edges and the number of nodes on each side. */
#ifndef MODELS_EPIDEMIC_KONECT_H
#define MODELS_EPIDEMIC_KONECT_H

#include <ramify.h>

struct konect {
    bool present;
    bool bipartite;            /* each column numbers its nodes from 1 */
    bool dynamic;              /* an edge of weight -1 removes an earlier one */
    int64_t edges, left_nodes; /* 0 if not given */
};

/* Reads the first of those lines. It is not `present` if the comment is something else. */
struct konect konect_banner(ramify_setup *setup, const char *comment);
/* Reads both from among the table's comments. */
struct konect konect_read(ramify_setup *setup, const ramify_csv *csv);

#endif
