#include "kernel/base/map.h"

#include <stdlib.h>

uint64_t map_get(const struct map *map, uint64_t key)
{
    return map->count ? map_probe(map, key)->value : 0;
}

static void enlarge(struct map *map)
{
    struct map old = *map;
    map->capacity = MAX(2 * old.capacity, 8);
    map->cells = memory_zeroed(map->capacity, sizeof *map->cells);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.cells[i].value)
            *map_probe(map, old.cells[i].key) = old.cells[i];
    free(old.cells);
}

/* A look-up stops at an empty cell, so the cells that follow a removed one are inserted again. */
static void close_gap(struct map *map, size_t gap)
{
    size_t mask = map->capacity - 1;
    for (size_t at = (gap + 1) & mask; map->cells[at].value; at = (at + 1) & mask) {
        struct map_cell cell = map->cells[at];
        map->cells[at].value = 0;
        *map_probe(map, cell.key) = cell;
    }
}

size_t map_set(struct map *map, uint64_t key, uint64_t value)
{
    size_t capacity = map->capacity;
    if (2 * map->count >= map->capacity)
        enlarge(map);
    struct map_cell *cell = map_probe(map, key);
    uint64_t old = cell->value;
    *cell = (struct map_cell){key, value};
    if (value && !old)
        map->count++;
    if (old && !value) {
        map->count--;
        close_gap(map, (size_t)(cell - map->cells));
    }
    return (map->capacity - capacity) * sizeof *cell;
}

void map_release(struct map *map)
{
    free(map->cells);
    *map = (struct map){0};
}
