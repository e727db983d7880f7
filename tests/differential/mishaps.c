#include "tests/differential/mishaps.h"

void mishaps_draw_options(struct leg *leg, const struct blueprint *blueprint, struct recipe recipe)
{
    static const double silences[] = {0.05, 0.5, 5};
    ramify_stream random;
    double share = recipe_allows(recipe, FEATURE_DOOM) ? 1 : 0.15;
    if (!recipe_uses(recipe, FEATURE_SURVIVE, share, &random) || leg->ranks == 1 ||
        blueprint->irreversible) {
        return;
    }
    leg->silence = silences[between(&random, 0, 2)];
    if (ramify_chance(&random, 0.7)) {
        leg->cut_seconds = 1e-4 * (double)(1 << between(&random, 0, 6));
    }
}

/* The moments that matter most are brief: the start, the writing of the results, and the recovery
 * from the mishap before. */
static uint64_t draw_step(ramify_stream *random, const struct leg *leg, uint64_t steps,
                          uint64_t before)
{
    uint64_t few = (uint64_t)between(random, 0, (int64_t)leg->ranks << between(random, 0, 6));
    double luck = ramify_uniform(random);
    if (before && luck < 0.5) {
        return before + few;
    }
    if (luck > 0.8) {
        return luck > 0.96 || few >= steps ? 1 + few : steps - few;
    }
    return (uint64_t)between(random, 1, (int64_t)steps);
}

void mishaps_place(struct leg *leg, uint64_t steps)
{
    static const double stalls[] = {0.6, 0.98, 1.05, 1.5, 30}; /* in silences */
    ramify_stream random = ramify_seed_stream(leg->conditions.seed, 0x6d6973686170);
    int count = (int)between(&random, 1, MOST_MISHAPS);
    for (int i = 0; i < count; i++) {
        struct mishap *mishap = &leg->conditions.mishaps[i];
        mishap->rank = ramify_chance(&random, 0.3) ? i : (int)between(&random, 0, leg->ranks - 1);
        mishap->step = draw_step(&random, leg, steps, i ? mishap[-1].step : 0);
        if (ramify_chance(&random, 0.4)) {
            mishap->stall = (uint64_t)(1e9 * leg->silence * stalls[between(&random, 0, 4)]);
        }
        mishap->is_seen = ramify_chance(&random, 0.5);
        mishap->loses_mail = ramify_chance(&random, 0.5);
    }
    leg->conditions.step_limit *= 1 + (uint64_t)count;
}
