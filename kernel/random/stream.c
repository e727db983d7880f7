/* Seeding, and uniform draws. */
#include "kernel/random/stream.h"

__extension__ typedef unsigned __int128 wide;

static const uint64_t GOLDEN_GAMMA = 0x9e3779b97f4a7c15;

/* The output of SplitMix64 (Steele, Lea and Flood, 2014) from `state`: a bijection. */
static uint64_t split_mix(uint64_t state)
{
    uint64_t bits = state + GOLDEN_GAMMA;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
}

/* Each step can be undone, so different pairs get different states, and both words depend on both
 * numbers. The one pair that would give the forbidden all-zero state gets another. */
ramify_stream ramify_seed_stream(uint64_t seed, uint64_t index)
{
    uint64_t key = split_mix(seed);
    uint64_t first = split_mix(key + index * GOLDEN_GAMMA);
    uint64_t second = split_mix(key ^ first);
    return (ramify_stream){{first, first | second ? second : GOLDEN_GAMMA}};
}

/* A stream in LP state that the model never seeded is all zeros and yields zeros for ever, which
 * would hang a rejection loop. */
static uint64_t next_for_retry(ramify_stream *stream)
{
    if ((stream->state[0] | stream->state[1]) == 0)
        *stream = ramify_seed_stream(0, 0);
    return ramify_bits(stream);
}

double stream_open_uniform(ramify_stream *stream)
{
    return stream_fraction(next_for_retry(stream) | 1U << 11);
}

extern inline uint64_t ramify_bits(ramify_stream *stream);
extern inline double ramify_uniform(ramify_stream *stream);
extern inline uint64_t ramify_below(ramify_stream *stream, uint64_t bound);
extern inline bool ramify_chance(ramify_stream *stream, double probability);

/* Multiply and shift, and draw again where that would be biased (Lemire, 2019). */
uint64_t ramify_below_edge(ramify_stream *stream, uint64_t bits, uint64_t bound)
{
    wide product = (wide)bits * bound;
    uint64_t surplus = (uint64_t)product < bound ? -bound % bound : 0;
    while ((uint64_t)product < surplus)
        product = (wide)next_for_retry(stream) * bound;
    return (uint64_t)(product >> 64);
}
