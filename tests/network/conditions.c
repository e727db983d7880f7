#include "tests/network/conditions.h"

#include "kernel/ramify.h"

struct conditions conditions_calm(void)
{
    return (struct conditions){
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

static void roughen_links(struct conditions *conditions, ramify_stream *random)
{
    conditions->latency = doubled(random, 250, 6);
    conditions->jitter = ramify_chance(random, 0.8) ? doubled(random, 250, 7) : 0;
    if (ramify_chance(random, 0.4)) {
        conditions->slow_links = 0.05 + (0.4 * ramify_uniform(random));
        conditions->link_drag = (unsigned)doubled(random, 4, 4);
    }
    if (ramify_chance(random, 0.25)) {
        conditions->congestion = doubled(random, 1024, 8);
        conditions->spells = 0.2 * ramify_uniform(random);
    }
}

static void roughen_ranks(struct conditions *conditions, ramify_stream *random)
{
    conditions->step = doubled(random, 1000, 5);
    if (ramify_chance(random, 0.7)) {
        conditions->batch_limit = 1 + (unsigned)ramify_below(random, 8);
    } else {
        conditions->batch_limit = ramify_chance(random, 0.5) ? (unsigned)doubled(random, 16, 4) : 0;
    }
    if (ramify_chance(random, 0.7)) {
        conditions->stalls = 0.2 / (double)doubled(random, 1, 6);
        conditions->stall = doubled(random, 2 * conditions->step, 4);
    }
    conditions->rank_drag = (unsigned)doubled(random, 2, 4);
    conditions->slow_rank = (int)ramify_below(random, 1024);
    if (ramify_chance(random, 0.4)) {
        conditions->slow = (enum slow_ranks)(SLOW_ONE + ramify_below(random, 3));
    }
    conditions->ranks_per_node = (int)doubled(random, 1, 4);
}

struct conditions conditions_rough(uint64_t seed)
{
    ramify_stream random = ramify_seed_stream(seed, 0x77656174686572);
    struct conditions conditions = conditions_calm();
    conditions.seed = seed;
    roughen_links(&conditions, &random);
    roughen_ranks(&conditions, &random);
    conditions.interrupt_rank = (int)ramify_below(&random, 1024);
    return conditions;
}
