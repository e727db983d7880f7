#ifndef KERNEL_BASE_HASH_H
#define KERNEL_BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

/* XXH3. Digests and checkpoints depend on its exact value. */
uint64_t hash_bytes(const void *data, size_t size, uint64_t seed);

/* 2^64 over the golden ratio. The top bits of its multiples spread neighbouring keys evenly. */
#define HASH_MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)

/* A quick scramble for hash tables. */
static inline uint64_t hash_word(uint64_t word)
{
    word = (word ^ word >> 32) * HASH_MULTIPLIER;
    return word ^ word >> 29;
}

#endif
