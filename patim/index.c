#include "patim/index.h"

#include <stdlib.h>

#include "patim/motion.h"

/* Refitting keeps the tree right as LPs move, but not tight. */
enum { LEAF_SIZE = 6, REFITS_PER_BUILD = 16 };

struct sort_key {
    const struct anchor *anchors;
    int axis;
};

static int compare_along(const void *a, const void *b, void *context)
{
    const struct sort_key *key = context;
    double x = key->anchors[*(const ramify_id *)a].subscribe.low[key->axis];
    double y = key->anchors[*(const ramify_id *)b].subscribe.low[key->axis];
    return (x > y) - (x < y);
}

static void fit_range(const struct spatial_index *index, struct index_node *node, uint32_t first,
                      uint32_t end)
{
    const struct anchor *anchor = &index->anchors[index->order[first]];
    *node = (struct index_node){anchor->subscribe, anchor->time, anchor->time, false};
    while (++first < end) {
        anchor = &index->anchors[index->order[first]];
        box_include(&node->box, &anchor->subscribe);
        node->earliest = MIN(node->earliest, anchor->time);
        node->latest = MAX(node->latest, anchor->time);
    }
}

static void build_node(struct spatial_index *index, uint32_t at, uint32_t first, uint32_t end,
                       int sorted_along)
{
    struct index_node *node = &index->nodes[at];
    fit_range(index, node, first, end);
    if (end - first <= LEAF_SIZE) {
        while (first < end)
            index->leaves[index->order[first++]] = at;
        return;
    }
    struct sort_key key = {index->anchors, 0};
    for (int axis = 1; axis < 3; axis++)
        if (node->box.high[axis] - node->box.low[axis] >
            node->box.high[key.axis] - node->box.low[key.axis])
            key.axis = axis;
    if (key.axis != sorted_along)
        qsort_r(index->order + first, end - first, sizeof *index->order, compare_along, &key);
    uint32_t middle = first + (end - first) / 2;
    build_node(index, 2 * at, first, middle, key.axis);
    build_node(index, 2 * at + 1, middle, end, key.axis);
}

static void build(struct spatial_index *index)
{
    ramify_id lps = index->model->lps;
    if (!index->nodes) {
        index->nodes = memory_zeroed((size_t)2 << bit_width(lps / LEAF_SIZE), sizeof *index->nodes);
        index->order = memory_zeroed(lps, sizeof *index->order);
        index->leaves = memory_zeroed(lps, sizeof *index->leaves);
    }
    index->count = 0;
    index->changes = 0;
    for (ramify_id id = 0; id < lps; id++)
        if (index->anchors[id].placed)
            index->order[index->count++] = id;
    if (index->count)
        build_node(index, 1, 0, index->count, -1);
}

void index_touch(struct spatial_index *index, ramify_id id)
{
    if (!index->nodes)
        return;
    /* An LP that is in no leaf yet forces a rebuild. */
    index->changes += index->leaves[id] ? 1 : (uint64_t)REFITS_PER_BUILD * index->count + 1;
    for (uint32_t at = index->leaves[id]; at && !index->nodes[at].stale; at /= 2)
        index->nodes[at].stale = true;
}

static void refit(struct spatial_index *index, uint32_t at, uint32_t first, uint32_t end)
{
    struct index_node *node = &index->nodes[at];
    if (!node->stale)
        return;
    if (end - first <= LEAF_SIZE) {
        fit_range(index, node, first, end);
        return;
    }
    uint32_t middle = first + (end - first) / 2;
    refit(index, 2 * at, first, middle);
    refit(index, 2 * at + 1, middle, end);
    const struct index_node *right = &index->nodes[2 * at + 1];
    *node = right[-1];
    box_include(&node->box, &right->box);
    node->earliest = MIN(node->earliest, right->earliest);
    node->latest = MAX(node->latest, right->latest);
}

struct search {
    const struct spatial_index *index;
    ramify_box region;
    ramify_time time;
    double speed; /* per tick */
    index_visitor *visit;
    void *context;
};

static double slack(const struct search *search, ramify_time earliest, ramify_time latest)
{
    return search->speed * (double)MAX(search->time - earliest, latest - search->time);
}

static void search_node(const struct search *search, uint32_t at, uint32_t first, uint32_t end)
{
    const struct spatial_index *index = search->index;
    const struct index_node *node = &index->nodes[at];
    if (!box_overlaps(&node->box, &search->region, slack(search, node->earliest, node->latest)))
        return;
    if (end - first > LEAF_SIZE) {
        uint32_t middle = first + (end - first) / 2;
        search_node(search, 2 * at, first, middle);
        search_node(search, 2 * at + 1, middle, end);
        return;
    }
    for (; first < end; first++) {
        const struct anchor *anchor = &index->anchors[index->order[first]];
        if (box_overlaps(&anchor->subscribe, &search->region,
                         slack(search, anchor->time, anchor->time)))
            search->visit(search->context, index->order[first]);
    }
}

void index_search(struct spatial_index *index, const ramify_box *region, ramify_time time,
                  index_visitor *visit, void *context)
{
    if (!index->nodes || index->changes > (uint64_t)REFITS_PER_BUILD * index->count)
        build(index);
    if (!index->count)
        return;
    refit(index, 1, 0, index->count);
    struct search search = {index, *region, time, motion_reach(index->model, 1), visit, context};
    search_node(&search, 1, 0, index->count);
}

void index_release(struct spatial_index *index)
{
    free(index->nodes);
    free(index->order);
    free(index->leaves);
}
