#include "patim/clusters.h"

#include <stdlib.h>

#include "kernel/base/map.h"
#include "patim/motion.h"

/* Stopping the sweeps early only leaves clusters coarser. The insertion sort gives way to qsort()
 * after so many moves, at which that is cheaper. */
enum { MOST_SWEEPS = 12, MOVES_PER_LP = 16 };

struct sweep {
    struct clusters *clusters;
    const struct anchor *anchors;
    int axis;
    uint32_t *labels; /* by LP */
    uint32_t count;
};

static double low_of(const struct sweep *sweep, ramify_id id)
{
    return sweep->anchors[id].hull.low[sweep->axis];
}

/* Ties go by LP, so that every rank gets the same order. */
static int compare_lows(const void *left, const void *right, void *sweep)
{
    ramify_id a = *(const ramify_id *)left, b = *(const ramify_id *)right;
    if (low_of(sweep, a) != low_of(sweep, b))
        return low_of(sweep, a) < low_of(sweep, b) ? -1 : 1;
    return (a > b) - (a < b);
}

static void sort_axis(struct sweep *sweep)
{
    ramify_id *order = sweep->clusters->order[sweep->axis];
    uint32_t count = sweep->clusters->placed;
    uint64_t moves = 0;
    for (uint32_t i = 1; i < count; i++) {
        ramify_id id = order[i];
        uint32_t hole = i;
        for (; hole && compare_lows(&id, &order[hole - 1], sweep) < 0; hole--, moves++)
            order[hole] = order[hole - 1];
        order[hole] = id;
        if (moves > (uint64_t)MOVES_PER_LP * count) {
            qsort_r(order, count, sizeof *order, compare_lows, sweep);
            return;
        }
    }
}

/* How far the sweep has got in one of the clusters that it started with. */
struct front {
    double high;
    uint32_t label; /* plus one */
    /* The last sorted index of any old cluster met so far. A gap before it would split that
     * cluster, and must be wider than a gap that only keeps two apart. */
    uint32_t tied_until;
};

static void sweep_axis(struct sweep *sweep)
{
    const struct clusters *clusters = sweep->clusters;
    const ramify_id *order = clusters->order[sweep->axis];
    struct front *fronts = memory_zeroed(sweep->count, sizeof *fronts);
    uint32_t *last_place = memory_zeroed(clusters->count, sizeof *last_place);
    for (uint32_t i = 0; i < clusters->placed; i++)
        last_place[clusters->of[order[i]]] = i;
    sweep->count = 0;
    for (uint32_t i = 0; i < clusters->placed; i++) {
        ramify_id id = order[i];
        struct front *front = &fronts[sweep->labels[id]];
        double high = sweep->anchors[id].hull.high[sweep->axis];
        double needed = front->tied_until >= i ? clusters->split_gap : clusters->join_gap;
        if (!front->label || low_of(sweep, id) - front->high > needed)
            *front = (struct front){high, ++sweep->count, 0};
        front->high = MAX(front->high, high);
        front->tied_until = MAX(front->tied_until, last_place[clusters->of[id]]);
        sweep->labels[id] = front->label - 1;
    }
    free(fronts);
    free(last_place);
}

/* All start as one cluster. */
static void start(struct clusters *clusters, const struct model *model,
                  const struct anchor *anchors)
{
    clusters->of = memory_zeroed(model->lps, sizeof *clusters->of);
    for (int axis = 0; axis < model->dimensions; axis++)
        clusters->order[axis] = memory_zeroed(model->lps, sizeof(ramify_id));
    for (ramify_id id = 0; id < model->lps; id++) {
        clusters->of[id] = anchors[id].placed ? 0 : NO_CLUSTER;
        for (int axis = 0; anchors[id].placed && axis < model->dimensions; axis++)
            clusters->order[axis][clusters->placed] = id;
        clusters->placed += anchors[id].placed != 0;
    }
    clusters->count = clusters->placed > 0;
}

/* Each overlap of an old cluster with a new one, beyond the first, is a split or a join. */
static void adopt(struct clusters *clusters, const struct sweep *sweep)
{
    struct map overlaps = {0};
    free(clusters->items);
    clusters->items = memory_zeroed(sweep->count, sizeof *clusters->items);
    for (uint32_t i = 0; i < clusters->placed; i++) {
        ramify_id id = clusters->order[0][i];
        const struct anchor *anchor = &sweep->anchors[id];
        struct cluster *cluster = &clusters->items[sweep->labels[id]];
        if (!cluster->size)
            *cluster = (struct cluster){anchor->hull, anchor->time, 0};
        box_include(&cluster->box, &anchor->hull);
        cluster->time = MIN(cluster->time, anchor->time);
        cluster->size++;
        map_set(&overlaps, (uint64_t)clusters->of[id] << 32 | sweep->labels[id], 1);
        clusters->of[id] = sweep->labels[id];
    }
    clusters->splits += overlaps.count - clusters->count;
    clusters->joins += overlaps.count - sweep->count;
    clusters->count = sweep->count;
    map_release(&overlaps);
}

void clusters_update(struct clusters *clusters, const struct model *model,
                     const struct anchor *anchors)
{
    if (!clusters->of)
        start(clusters, model, anchors);
    struct sweep sweep = {clusters, anchors, 0, memory_zeroed(model->lps, sizeof(uint32_t)),
                          clusters->placed > 0};
    for (; sweep.axis < model->dimensions; sweep.axis++)
        sort_axis(&sweep);
    /* A split along one axis can open a gap along another. */
    for (int sweeps = 0, calm = 0; calm < model->dimensions && sweeps < MOST_SWEEPS; sweeps++) {
        uint32_t before = sweep.count;
        sweep.axis = sweeps % model->dimensions;
        sweep_axis(&sweep);
        calm = sweep.count == before ? calm + 1 : 1;
    }
    adopt(clusters, &sweep);
    free(sweep.labels);
}

void clusters_release(struct clusters *clusters)
{
    free(clusters->of);
    free(clusters->items);
    for (int axis = 0; axis < 3; axis++)
        free(clusters->order[axis]);
}
