/* Clusters of LPs, by sweep and prune. Along some axis, any two are over the join gap apart. */
#ifndef PATIM_CLUSTERS_H
#define PATIM_CLUSTERS_H

#include "patim/index.h"

#define NO_CLUSTER UINT32_MAX

struct cluster {
    ramify_box box;
    ramify_time time; /* its earliest anchor */
    uint32_t size;
};

struct clusters {
    double split_gap, join_gap;
    uint32_t *of;        /* by LP; NO_CLUSTER if it has no position */
    ramify_id *order[3]; /* by axis, as of the last sweep, and so nearly sorted for the next */
    uint32_t placed;
    struct cluster *items;
    uint32_t count;
    uint64_t splits, joins;
};

/* A gap splits a cluster if it is wider than `split_gap`, and keeps two clusters apart while it is
 * wider than `join_gap`. */
void clusters_update(struct clusters *clusters, const struct model *model,
                     const struct anchor *anchors);
void clusters_release(struct clusters *clusters);

#endif
