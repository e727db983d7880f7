#include "kernel/base/map.h"

#include <stdlib.h>

#include "kernel/base/hash.h"
#include "kernel/base/memory.h"

static struct map_cell *probe(const struct map *map, uint64_t key)
{
    size_t mask = map->capacity - 1;
    size_t at = hash_word(key) & mask;
    while (map->cells[at].value && map->cells[at].key != key)
        at = (at + 1) & mask;
    return &map->cells[at];
}

uint64_t map_get(const struct map *map, uint64_t key)
{
    return map->count ? probe(map, key)->value : 0;
}

static void enlarge(struct map *map)
{
    struct map old = *map;
    map->capacity = MAX(2 * old.capacity, 8);
    map->cells = memory_zeroed(map->capacity, sizeof *map->cells);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.cells[i].value)
            *probe(map, old.cells[i].key) = old.cells[i];
    free(old.cells);
}

/* A look-up stops at an empty cell, so the cells that follow a removed one are inserted again. */
static void close_gap(struct map *map, size_t gap)
{
    size_t mask = map->capacity - 1;
    for (size_t at = (gap + 1) & mask; map->cells[at].value; at = (at + 1) & mask) {
        struct map_cell cell = map->cells[at];
        map->cells[at].value = 0;
        *probe(map, cell.key) = cell;
    }
}

void map_set(struct map *map, uint64_t key, uint64_t value)
{
    if (2 * map->count >= map->capacity)
        enlarge(map);
    struct map_cell *cell = probe(map, key);
    uint64_t old = cell->value;
    *cell = (struct map_cell){key, value};
    if (value && !old)
        map->count++;
    if (old && !value) {
        map->count--;
        close_gap(map, (size_t)(cell - map->cells));
    }
}

void map_release(struct map *map)
{
    free(map->cells);
    *map = (struct map){0};
}
