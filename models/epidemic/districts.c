#include "models/epidemic/districts.h"

struct districts districts_plan(ramify_setup *setup, const struct graph *graph, uint32_t count)
{
    struct districts best = {0};
    uint64_t best_border = UINT64_MAX;
    for (uint32_t down = 1; down <= count && down <= graph->height; down++) {
        uint32_t across = count / down;
        uint64_t border = (uint64_t)across * graph->height + (uint64_t)down * graph->width;
        if (count % down == 0 && across <= graph->width && border < best_border) {
            best = (struct districts){across, down};
            best_border = border;
        }
    }
    if (count > graph->nodes)
        ramify_refuse(setup, "--sites %u is more than the %u nodes; use fewer", count,
                      graph->nodes);
    if (!best.down)
        ramify_refuse(setup,
                      "--sites %u cannot tile a grid of %ux%u; use a number of columns of tiles "
                      "times a number of rows",
                      count, graph->width, graph->height);
    return best;
}

/* Where part `index` begins, if `length` is cut into `parts` whose sizes differ by one at
 * most. */
static uint32_t cut(uint32_t length, uint32_t parts, uint32_t index)
{
    return (uint32_t)((uint64_t)length * index / parts);
}

struct tile districts_tile(struct districts districts, const struct graph *graph, uint32_t index)
{
    uint32_t column = index % districts.across;
    uint32_t row = index / districts.across;
    return (struct tile){
        .left = cut(graph->width, districts.across, column),
        .right = cut(graph->width, districts.across, column + 1),
        .top = cut(graph->height, districts.down, row),
        .bottom = cut(graph->height, districts.down, row + 1),
    };
}
