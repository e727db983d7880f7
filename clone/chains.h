/* Chains of small numbers, each under a key: scratch for grouping the members of a family, or the
 * events of one key, in linear time. */
#ifndef CLONE_CHAINS_H
#define CLONE_CHAINS_H

#include <stdlib.h>
#include <string.h>

#include "kernel/base/memory.h"

#define CHAIN_END UINT32_MAX

struct chains {
    uint32_t *first; /* by key, modulo a power of two */
    uint32_t *next;  /* by number */
    uint32_t mask, capacity;
};

/* Empties the chains, for numbers below `count`. Keys below that get a chain each. */
HOT void chains_reset(struct chains *chains, uint32_t count)
{
    uint32_t size = 1U << bit_width(count);
    if (UNLIKELY(size > chains->capacity)) {
        chains->capacity = size;
        chains->first = memory_resize(chains->first, 2 * (size_t)size * sizeof(uint32_t));
        chains->next = chains->first + size;
    }
    chains->mask = size - 1;
    memset(chains->first, 0xff, size * sizeof *chains->first);
}

/* Puts a number at the front of a chain. It must be in no other. */
HOT void chains_add(struct chains *chains, uint32_t key, uint32_t number)
{
    chains->next[number] = chains->first[key & chains->mask];
    chains->first[key & chains->mask] = number;
}

HOT uint32_t chains_first(const struct chains *chains, uint32_t key)
{
    return chains->first[key & chains->mask];
}

static inline void chains_release(struct chains *chains)
{
    free(chains->first);
}

#endif
