#include "tests/network/weather.h"

#include "kernel/ramify.h"

struct weather weather_calm(void)
{
    return (struct weather){
        .latency = 2000,
        .link_drag = 1,
        .congestion = 4U << 20U,
        .step = 5000,
        .batch_limit = 64,
        .rank_drag = 1,
        .ranks_per_node = 16,
        .memory = 1U << 30U,
        .step_limit = 50000000,
        .time_limit = 3600 * UINT64_C(1000000000),
    };
}

static uint64_t doubled(ramify_stream *random, uint64_t least, uint64_t doublings)
{
    return least << ramify_below(random, doublings + 1);
}

static void roughen_links(struct weather *weather, ramify_stream *random)
{
    weather->latency = doubled(random, 250, 6);
    weather->jitter = ramify_chance(random, 0.8) ? doubled(random, 250, 7) : 0;
    if (ramify_chance(random, 0.4)) {
        weather->slow_links = 0.05 + (0.4 * ramify_uniform(random));
        weather->link_drag = (unsigned)doubled(random, 4, 4);
    }
    if (ramify_chance(random, 0.25)) {
        weather->congestion = doubled(random, 1024, 8);
        weather->spells = 0.2 * ramify_uniform(random);
    }
}

static void roughen_ranks(struct weather *weather, ramify_stream *random)
{
    weather->step = doubled(random, 1000, 5);
    if (ramify_chance(random, 0.7)) {
        weather->batch_limit = 1 + (unsigned)ramify_below(random, 8);
    } else {
        weather->batch_limit = ramify_chance(random, 0.5) ? (unsigned)doubled(random, 16, 4) : 0;
    }
    if (ramify_chance(random, 0.7)) {
        weather->stalls = 0.2 / (double)doubled(random, 1, 6);
        weather->stall = doubled(random, 2 * weather->step, 4);
    }
    weather->rank_drag = (unsigned)doubled(random, 2, 4);
    weather->slow_rank = (int)ramify_below(random, 1024);
    if (ramify_chance(random, 0.4)) {
        weather->slow = (enum slow_ranks)(SLOW_ONE + ramify_below(random, 3));
    }
    weather->ranks_per_node = (int)doubled(random, 1, 4);
}

struct weather weather_rough(uint64_t seed)
{
    ramify_stream random = ramify_seed_stream(seed, 0x77656174686572);
    struct weather weather = weather_calm();
    weather.seed = seed;
    roughen_links(&weather, &random);
    roughen_ranks(&weather, &random);
    weather.interrupt_rank = (int)ramify_below(&random, 1024);
    return weather;
}
