#include "tests/differential/model/blueprint.h"

#include <inttypes.h>
#include <stdio.h>

struct decimal blueprint_decimal(const struct blueprint *blueprint, ramify_time ticks)
{
    struct decimal decimal = {{0}};
    ramify_time place = blueprint->ticks_per_unit;
    char *end = decimal.text;
    end += snprintf(decimal.text, sizeof decimal.text, "%" PRId64, ticks / place);
    ticks %= place;
    if (ticks) {
        *end++ = '.';
    }
    for (place /= 10; ticks && place; ticks %= place, place /= 10) {
        *end++ = (char)('0' + (ticks / place));
    }
    return decimal;
}

static int draw_population(struct blueprint *blueprint, ramify_stream *random)
{
    static const int most_lps[] = {3, 8, 8, 16, 16, 16, 40, 40, MOST_LPS};
    blueprint->lps = (ramify_id)between(random, 1, most_lps[ramify_below(random, 9)]);
    blueprint->groups = ramify_chance(random, 0.1) ? 1 : (int)between(random, 2, 4);
    double forgetful = (double)between(random, 0, 2) / 2;
    int most_tokens = blueprint->lps < 16 ? (int)between(random, 1, 6) : 1;
    int tokens = 0;
    for (ramify_id id = 0; id < blueprint->lps; id++) {
        struct role *role = &blueprint->roles[id];
        role->forgetful = ramify_chance(random, forgetful);
        role->tokens = ramify_chance(random, 0.9) ? (int)between(random, 1, most_tokens) : 0;
        role->group = (int)id * blueprint->groups / (int)blueprint->lps;
        role->kind = ramify_chance(random, 0.04) ? KIND_BARE : KIND_SMALL;
        tokens += role->tokens;
    }
    return tokens;
}

/* Together the chains have about as many events as a short run has without them. */
static void draw_chains(struct blueprint *blueprint, int64_t events)
{
    ramify_stream random;
    if (!recipe_uses(blueprint->recipe, FEATURE_CHAIN, 0.08, &random)) {
        return;
    }
    blueprint->zero_delays = true;
    blueprint->longest_chain = 32U << ramify_below(&random, 5);
    blueprint->chaining = 600.0 / (double)(blueprint->longest_chain * events);
    if (ramify_chance(&random, 0.8)) {
        blueprint->lookahead = 0; /* or else a chain stays on one LP */
    }
}

static void draw_timing(struct blueprint *blueprint, ramify_stream *random, int tokens)
{
    static const ramify_time units[] = {1, 1000, 1000000000};
    static const ramify_time grains[] = {1, 1, 7, 1000, 250000000, 30000000000};
    blueprint->ticks_per_unit = units[ramify_below(random, 3)];
    blueprint->grain = grains[ramify_below(random, 6)];
    blueprint->spread = between(random, 1, ramify_chance(random, 0.5) ? 3 : 30);
    blueprint->ties = ramify_chance(random, 0.6);
    blueprint->priorities = ramify_chance(random, 0.5);
    ramify_time grains_ahead = between(random, 1, blueprint->spread);
    blueprint->lookahead = ramify_chance(random, 0.25) ? 1 : grains_ahead * blueprint->grain;

    ramify_stream zero;
    blueprint->zero_delays = recipe_uses(blueprint->recipe, FEATURE_ZERO, 0.6, &zero);
    if (blueprint->zero_delays && ramify_chance(&zero, 0.5)) {
        blueprint->lookahead = 0;
    }

    blueprint->lengthy =
        ramify_chance(random, 0.02) && recipe_allows(blueprint->recipe, FEATURE_LENGTHY);
    int64_t events = between(random, 40, blueprint->lengthy ? 5000 : 500);
    int64_t hops = 6 + (events / (tokens + 1));
    draw_chains(blueprint, hops * (tokens + 1));
    ramify_time hop = blueprint->lookahead + ((blueprint->spread + 1) / 2 * blueprint->grain);
    blueprint->end = hops * hop;
    blueprint->epoch = between(random, 1, 1 + (hops / 4)) * hop;
    blueprint->last_hop =
        ramify_chance(random, 0.15) ? between(random, 0, blueprint->end) : INT64_MAX;
    blueprint->space.phase = blueprint->end / between(random, 2, 6);
}

static void draw_kinds(struct blueprint *blueprint, enum feature feature, enum kind kind,
                       double probability)
{
    ramify_stream random;
    if (!recipe_uses(blueprint->recipe, feature, probability, &random)) {
        return;
    }
    double share = ramify_uniform(&random);
    for (ramify_id id = 0; id < blueprint->lps; id++) {
        if (ramify_chance(&random, share) && blueprint->roles[id].kind != KIND_BARE) {
            blueprint->roles[id].kind = kind;
            blueprint->irreversible |= kind == KIND_IRREVERSIBLE;
        }
    }
}

static void draw_space(struct blueprint *blueprint)
{
    struct space *space = &blueprint->space;
    ramify_stream random;
    if (!recipe_uses(blueprint->recipe, FEATURE_SPACE, 0.3, &random)) {
        return;
    }
    space->dimensions = (int)between(&random, 1, 3);
    space->reach = (double)between(&random, 2, 6);
    space->gap = space->reach * (double)(8 << between(&random, 0, 3));
    double crossings = (double)(1 << between(&random, 0, 4));
    space->top_speed = crossings * space->gap / blueprint_units(blueprint, blueprint->end);
    space->wandering = ramify_chance(&random, 0.5) ? 0.3 * ramify_uniform(&random) : 0;
    space->publishing = (double)between(&random, 2, 12) / (12 + (double)blueprint->lps);
    bool everywhere = ramify_chance(&random, 0.8);
    for (ramify_id id = 0; id < blueprint->lps; id++) {
        struct role *role = &blueprint->roles[id];
        if (everywhere && role->kind == KIND_BARE) {
            role->kind = KIND_SMALL;
        }
        role->placed = role->kind != KIND_BARE && (everywhere || ramify_chance(&random, 0.85));
    }
}

static void draw_camps(struct blueprint *blueprint)
{
    ramify_stream random;
    blueprint->space.camps = recipe_uses(blueprint->recipe, FEATURE_CAMPS, 0.3, &random) &&
                             blueprint->space.dimensions && blueprint->lps >= 4;
    if (!blueprint->space.camps) {
        return;
    }
    blueprint->groups = 2;
    blueprint->space.top_speed /= 16;
    blueprint->work = UINT64_C(25000) << between(&random, 0, 4);
    for (ramify_id id = 0; id < blueprint->lps; id++) {
        struct role *role = &blueprint->roles[id];
        role->group = id >= blueprint->lps / 2;
        role->kind = role->kind == KIND_BARE ? KIND_SMALL : role->kind;
        role->placed = true;
    }
}

static void draw_links(struct blueprint *blueprint)
{
    ramify_stream random;
    blueprint->linked =
        recipe_uses(blueprint->recipe, FEATURE_LINKS, blueprint->space.camps ? 0.75 : 0.5, &random);
    bool local =
        ramify_chance(&random, blueprint->space.dimensions ? 0.8 : 0.2) || blueprint->space.camps;
    bool forward = ramify_chance(&random, 0.15); /* no cycles: a source can run far ahead */
    bool uneven = ramify_chance(&random, 0.7);
    int most = (int)between(&random, 1, MOST_LINKS);
    for (ramify_id id = 0; blueprint->linked && id < blueprint->lps; id++) {
        struct role *role = &blueprint->roles[id];
        for (int i = 0; i < most; i++) {
            ramify_id to =
                i ? (ramify_id)ramify_below(&random, blueprint->lps) : (id + 1) % blueprint->lps;
            ramify_time lookahead = blueprint->lookahead;
            if (uneven && ramify_chance(&random, 0.7)) {
                lookahead = between(&random, 1, blueprint->spread) * blueprint->grain;
            }
            if ((!local || blueprint->roles[to].group == role->group) && (!forward || to > id)) {
                role->links[role->link_count++] = (struct link){to, lookahead};
            }
        }
    }
}

static struct hazard draw_hazard(const struct blueprint *blueprint, enum feature feature,
                                 double probability)
{
    static const uint64_t odds[] = {2, 15, 100, 400};
    struct hazard hazard = {0};
    ramify_stream random;
    if (recipe_uses(blueprint->recipe, feature, probability, &random)) {
        hazard.from = ramify_chance(&random, 0.1) ? 0 : between(&random, 0, blueprint->end);
        hazard.odds = odds[ramify_below(&random, 4)];
    }
    return hazard;
}

/* From a few LPs failing in each scenario, to one in some scenarios. */
static void draw_last_failure(struct blueprint *blueprint)
{
    ramify_stream random;
    if (recipe_uses(blueprint->recipe, FEATURE_FINISH, 0.08, &random)) {
        blueprint->last_failure.odds = 1 + ((blueprint->lps << ramify_below(&random, 4)) / 4);
    }
}

/* Crashes are rare enough that in many models only speculation meets one. */
static void draw_crashes(struct blueprint *blueprint)
{
    ramify_stream random;
    if (recipe_uses(blueprint->recipe, FEATURE_CRASH, 0.15, &random)) {
        blueprint->crash.from =
            ramify_chance(&random, 0.3) ? 0 : between(&random, 0, blueprint->end);
        blueprint->crash.odds = UINT64_C(20) << between(&random, 0, 5);
        blueprint->postponement.odds = ramify_chance(&random, 0.4) ? 30 : 0;
    }
}

/* The kernel measures what events and saves cost, and takes other paths where they are costly. */
static void draw_costs(struct blueprint *blueprint)
{
    ramify_stream random;
    if (!recipe_uses(blueprint->recipe, FEATURE_COSTLY, 0.25, &random)) {
        return;
    }
    if (ramify_chance(&random, 0.8)) {
        blueprint->save_cost = UINT64_C(6000) << between(&random, 0, 5);
    }
    if (!blueprint->save_cost || ramify_chance(&random, 0.4)) {
        blueprint->event_cost = UINT64_C(40000) << between(&random, 0, 4);
    }
}

static void draw_extras(struct blueprint *blueprint)
{
    ramify_stream random;
    blueprint->largest_payload = 8;
    if (recipe_uses(blueprint->recipe, FEATURE_PAYLOAD, 0.6, &random)) {
        static const size_t sizes[] = {24, 24, 70, 70, 700, 700, 5000, 5000, 150000};
        blueprint->largest_payload = sizes[ramify_below(&random, 9)];
    }
    if (recipe_uses(blueprint->recipe, FEATURE_BALANCE, 0.12, &random)) {
        blueprint->balanced = true;
        blueprint->work = UINT64_C(100000) << between(&random, 0, 6);
    }
    if (recipe_uses(blueprint->recipe, FEATURE_ENDLESS, 0.05, &random)) {
        blueprint->endless = true;
        blueprint->last_hop = blueprint->end;
    }
}

static void draw_measures(struct blueprint *blueprint)
{
    ramify_stream random;
    if (!recipe_uses(blueprint->recipe, FEATURE_MEASURES, 0.8, &random)) {
        return;
    }
    blueprint->measuring = UINT64_C(1) << between(&random, 0, 5);
    if (recipe_uses(blueprint->recipe, FEATURE_WARMUP, 0.5, &random)) {
        /* Events tend to fall on whole grains, and those at the warm-up's very end must count. */
        blueprint->warmup =
            between(&random, 0, (blueprint->end - 1) / blueprint->grain) * blueprint->grain;
    }
}

static void draw_timers(struct blueprint *blueprint)
{
    ramify_stream random;
    if (recipe_uses(blueprint->recipe, FEATURE_TIMERS, 0.5, &random)) {
        blueprint->timing = (double)between(&random, 1, 5) / 5;
    }
    if (recipe_uses(blueprint->recipe, FEATURE_PROCESSES, 0.4, &random)) {
        blueprint->staging = (double)between(&random, 1, 4) / 4;
    }
}

static void draw_trace(struct blueprint *blueprint)
{
    ramify_stream random;
    struct traced *trace = &blueprint->trace;
    if (!recipe_uses(blueprint->recipe, FEATURE_TRACE, 0.3, &random)) {
        return;
    }
    *trace = (struct traced){.is_on = true, .last = blueprint->lps - 1};
    trace->hashes = ramify_chance(&random, 0.3);
    trace->breaks = ramify_chance(&random, 0.3);
    if (ramify_chance(&random, 0.5)) {
        /* Events tend to fall on whole grains, and so right on the limits. */
        int64_t grains = blueprint->end / blueprint->grain;
        trace->from = between(&random, 0, grains / 2) * blueprint->grain;
        trace->until = trace->from + (between(&random, 1, grains + 1) * blueprint->grain);
    }
    if (ramify_chance(&random, 0.3)) {
        trace->first = (ramify_id)between(&random, 0, trace->last);
        trace->last = (ramify_id)between(&random, trace->first, trace->last);
    }
}

void blueprint_draw(struct blueprint *blueprint, struct recipe recipe)
{
    ramify_stream random = ramify_seed_stream(recipe.seed, 1);
    *blueprint = (struct blueprint){.recipe = recipe};
    draw_timing(blueprint, &random, draw_population(blueprint, &random));
    blueprint->remote = (double)between(&random, 1, 5) / 5;
    blueprint->sparks = (double)between(&random, 0, 3) / 10;
    blueprint->recording = ramify_chance(&random, 0.5) ? 1 : 0.1;
    ramify_time notice = between(&random, 1, 4 * blueprint->spread) * blueprint->grain;
    blueprint->notice = ramify_chance(&random, 0.2) ? 0 : notice;

    draw_kinds(blueprint, FEATURE_HEAP, KIND_HEAP, 0.6);
    draw_kinds(blueprint, FEATURE_LARGE, KIND_LARGE, 0.25);
    draw_kinds(blueprint, FEATURE_IRREVERSIBLE, KIND_IRREVERSIBLE, 0.12);
    draw_space(blueprint);
    draw_camps(blueprint);
    draw_links(blueprint);
    draw_extras(blueprint);
    draw_costs(blueprint);
    draw_measures(blueprint);
    draw_timers(blueprint);
    draw_trace(blueprint);
    blueprint->stop = draw_hazard(blueprint, FEATURE_STOP, 0.2);
    blueprint->failure = draw_hazard(blueprint, FEATURE_FAIL, 0.15);
    blueprint->drop = draw_hazard(blueprint, FEATURE_DROP, 0.1);
    draw_crashes(blueprint);
    if (!blueprint->endless) {
        draw_last_failure(blueprint);
    }
    if (!blueprint->irreversible) {
        blueprint_draw_branches(blueprint);
        blueprint_draw_copies(blueprint);
    }
}
