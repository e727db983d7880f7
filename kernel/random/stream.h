/* The generator's step, inline so that a draw makes no further call. */
#ifndef KERNEL_RANDOM_STREAM_H
#define KERNEL_RANDOM_STREAM_H

#include "kernel/ramify.h"

static inline uint64_t stream_rotate(uint64_t bits, int left)
{
    return bits << left | bits >> (64 - left);
}

/* xoroshiro128++ (Blackman and Vigna, 2021). */
static inline uint64_t stream_next(ramify_stream *stream)
{
    uint64_t first = stream->state[0];
    uint64_t second = stream->state[1];
    uint64_t both = first ^ second;
    stream->state[0] = stream_rotate(first, 49) ^ both ^ both << 21;
    stream->state[1] = stream_rotate(both, 28);
    return stream_rotate(first + second, 17) + first;
}

/* The top 53 bits as a number in [0, 1). */
static inline double stream_fraction(uint64_t bits)
{
    return (double)(int64_t)(bits >> 11) * 0x1p-53;
}

/* A uniform draw in (0, 1), for methods that take its logarithm or reject and draw again. */
double stream_open_uniform(ramify_stream *stream);

#endif
