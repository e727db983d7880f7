#include "tests/event/inputs.h"

enum { MEAN = 1000000, LPS = 4096, SWING = 1000 };
static const ramify_time GULF = 1000000000000;

const char *const INPUT_NAMES[INPUTS] = {"hold", "one-tick", "two-clusters", "heavy-tail",
                                         "breathing"};

struct feed feed_create(enum input input, size_t population)
{
    return (struct feed){
        .input = input, .population = population, .random = ramify_seed_stream(1, input)};
}

int feed_count(struct feed *feed, size_t count)
{
    if (feed->input != BREATHING)
        return 1;
    if (count >= feed->population)
        feed->growing = false;
    if (count <= feed->population / SWING)
        feed->growing = true;
    return feed->growing ? 2 : 0;
}

static ramify_time draw_delay(struct feed *feed, ramify_time now)
{
    ramify_stream *random = &feed->random;
    if (feed->input == ONE_TICK)
        return MEAN;
    if (feed->input == HEAVY_TAIL) {
        double delay = ramify_pareto(random, 0.7, 1000);
        return (ramify_time)MIN(delay, 1e12);
    }
    ramify_time delay = 1 + (ramify_time)ramify_exponential(random, MEAN);
    if (feed->input == TWO_CLUSTERS && ramify_chance(random, 0.5))
        return GULF - now % GULF + delay;
    return delay;
}

struct event feed_event(struct feed *feed, ramify_time now)
{
    uint64_t bits = ramify_bits(&feed->random);
    return (struct event){.time = now + draw_delay(feed, now),
                          .origin = now,
                          .to = (ramify_id)(bits % LPS),
                          .sender = (ramify_id)(bits >> 32) % LPS,
                          .ordinal = feed->serial++};
}
