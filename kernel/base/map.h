/* A hash table from words to nonzero words. All zeros is an empty one. */
#ifndef KERNEL_BASE_MAP_H
#define KERNEL_BASE_MAP_H

#include <stddef.h>
#include <stdint.h>

struct map {
    struct map_cell {
        uint64_t key, value;
    } * cells;
    size_t count, capacity;
};

/* 0 if the key is absent. */
uint64_t map_get(const struct map *map, uint64_t key);
/* A value of 0 removes the key. */
void map_set(struct map *map, uint64_t key, uint64_t value);
void map_release(struct map *map);

#endif
