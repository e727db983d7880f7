/* A hash table from words to nonzero words. All zeros is an empty one. */
#ifndef KERNEL_BASE_MAP_H
#define KERNEL_BASE_MAP_H

#include <stddef.h>
#include <stdint.h>

#include "kernel/base/hash.h"
#include "kernel/base/memory.h"

struct map {
    struct map_cell {
        uint64_t key, value;
    } * cells;
    size_t count, capacity;
};

/* 0 if the key is absent. */
uint64_t map_get(const struct map *map, uint64_t key);
/* A value of 0 removes the key. Returns the number of bytes by which the table has grown. */
size_t map_set(struct map *map, uint64_t key, uint64_t value);
void map_release(struct map *map);

/* The cell of a key, or the free one where it belongs. The table must not be empty. */
HOT struct map_cell *map_probe(const struct map *map, uint64_t key)
{
    size_t mask = map->capacity - 1;
    size_t at = hash_word(key) & mask;
    while (map->cells[at].value && map->cells[at].key != key)
        at = (at + 1) & mask;
    return &map->cells[at];
}

/* Adds to a key's value, which must not wrap round. Returns what map_set() does. */
HOT size_t map_count(struct map *map, uint64_t key, uint64_t more)
{
    struct map_cell *cell = map->count ? map_probe(map, key) : NULL;
    if (UNLIKELY(!cell || !cell->value))
        return map_set(map, key, more);
    cell->value += more;
    return 0;
}

/* The cell in use after `previous`, or the first if that is NULL. NULL after the last. */
static inline const struct map_cell *map_next(const struct map *map,
                                              const struct map_cell *previous)
{
    for (size_t at = previous ? (size_t)(previous - map->cells) + 1 : 0; at < map->capacity; at++)
        if (map->cells[at].value)
            return &map->cells[at];
    return NULL;
}

#endif
