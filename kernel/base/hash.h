#ifndef KERNEL_BASE_HASH_H
#define KERNEL_BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

/* XXH3. Digests and checkpoints depend on its exact value. */
uint64_t hash_bytes(const void *data, size_t size, uint64_t seed);

/* A quick scramble for hash tables. */
static inline uint64_t hash_word(uint64_t word)
{
    word = (word ^ word >> 32) * 0x9e3779b97f4a7c15;
    return word ^ word >> 29;
}

#endif
