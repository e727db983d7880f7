#include "kernel/base/hash.h"

#ifndef __clang_analyzer__ /* which would otherwise review the library instead of this project */
#define XXH_INLINE_ALL
#endif
#include <xxhash.h>

uint64_t hash_bytes(const void *data, size_t size, uint64_t seed)
{
    return XXH3_64bits_withSeed(data, size, seed);
}
