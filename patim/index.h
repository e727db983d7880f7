/* A tree of boxes over the LPs' anchors, to find those that may hear a publication. */
#ifndef PATIM_INDEX_H
#define PATIM_INDEX_H

#include "kernel/model/model.h"

/* Boxes that held an LP's regions, in all its scenarios, at a time up to which it is committed. */
struct anchor {
    ramify_box subscribe;
    ramify_box hull; /* of both regions */
    ramify_time time;
    uint64_t placed;
};

struct spatial_index {
    const struct model *model;
    const struct anchor *anchors; /* by LP */
    struct index_node {
        ramify_box box;
        ramify_time earliest, latest;
        bool stale;
    } * nodes;        /* node n has the children 2n and 2n + 1 */
    ramify_id *order; /* the placed LPs, leaf by leaf */
    uint32_t *leaves; /* by LP */
    uint32_t count;
    uint64_t changes; /* since the tree was built */
};

typedef void index_visitor(void *context, ramify_id id);

/* Call after changing an LP's anchor. */
void index_touch(struct spatial_index *index, ramify_id id);
/* Visits each LP whose subscribe region may overlap `region` at this time. */
void index_search(struct spatial_index *index, const ramify_box *region, ramify_time time,
                  index_visitor *visit, void *context);
void index_release(struct spatial_index *index);

#endif
