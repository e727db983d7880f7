/* Uniform draws, as the distributions need them. */
#ifndef KERNEL_RANDOM_STREAM_H
#define KERNEL_RANDOM_STREAM_H

#include "kernel/ramify.h"

/* The top 53 bits as a number in [0, 1). */
static inline double stream_fraction(uint64_t bits)
{
    return (double)(int64_t)(bits >> 11) * 0x1p-53;
}

/* A uniform draw in (0, 1), for methods that take its logarithm or reject and draw again. */
double stream_open_uniform(ramify_stream *stream);

#endif
