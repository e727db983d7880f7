#include "tests/differential/plan.h"

#include "tests/differential/mishaps.h"

struct leg plan_plain_leg(struct question question)
{
    struct leg leg = {.question = question,
                      .ranks = 1,
                      .sync = SYNC_SEQUENTIAL,
                      .partition = "block",
                      .conditions = conditions_calm()};
    leg.conditions.step_limit = 1000000;
    return leg;
}

static enum sync draw_sync(const struct blueprint *blueprint, struct recipe recipe)
{
    static const struct {
        enum sync sync;
        enum feature feature;
    } modes[] = {{SYNC_CMB, FEATURE_CMB},
                 {SYNC_WINDOW, FEATURE_WINDOW},
                 {SYNC_TIMEWARP, FEATURE_TIMEWARP},
                 {SYNC_HYBRID, FEATURE_HYBRID},
                 {SYNC_REPLICA, FEATURE_REPLICA}};
    enum sync sync = SYNC_SEQUENTIAL;
    double highest = 0;
    for (size_t i = 0; i < sizeof modes / sizeof *modes; i++) {
        ramify_stream random;
        bool possible = recipe_uses(recipe, modes[i].feature, 1, &random) &&
                        (modes[i].sync != SYNC_REPLICA || !blueprint->irreversible);
        double bid = ramify_uniform(&random) * (modes[i].sync == SYNC_WINDOW ? 0.85 : 1);
        if (possible && bid > highest) {
            highest = bid;
            sync = modes[i].sync;
        }
    }
    return sync;
}

static int draw_ranks(ramify_stream *random, int most_ranks)
{
    int64_t luck = between(random, 0, 99);
    int64_t most = 4;
    if (luck >= 70) {
        most = luck >= 94 ? (luck >= 98 ? 64 : 16) : 8;
    }
    int ranks = luck < 4 ? 1 : (int)between(random, 2, most);
    return ranks > most_ranks ? 2 + (ranks % (most_ranks - 1)) : ranks;
}

/* Groups can keep their own time only on ranks of their own. */
static int owner_by_group(const struct blueprint *blueprint, ramify_id id, int parts)
{
    int group = blueprint->roles[id].group;
    int first = group * parts / blueprint->groups;
    int share = ((group + 1) * parts / blueprint->groups) - first;
    return first + (share ? (int)id % share : 0);
}

static void draw_partition(struct leg *leg, const struct blueprint *blueprint, struct recipe recipe)
{
    static const char *const ways[] = {"cyclic", "graph", NULL};
    int parts = leg_parts(leg);
    ramify_stream random;
    if (!recipe_uses(recipe, FEATURE_PARTITION, 0.8, &random) && !blueprint->space.camps) {
        return;
    }
    bool by_group =
        (ramify_chance(&random, 0.7) && blueprint->space.dimensions) || blueprint->space.camps;
    uint64_t way = ramify_below(&random, 3);
    bool has_graph = false;
#ifdef HAVE_METIS
    has_graph = blueprint->linked;
#endif
    leg->partition = by_group || (way == 1 && !has_graph) ? NULL : ways[way];
    for (ramify_id id = 0; id < blueprint->lps; id++) {
        leg->owners[id] =
            by_group ? owner_by_group(blueprint, id, parts) : (int)between(&random, 0, parts - 1);
    }
}

static void draw_dynamics(struct leg *leg, const struct blueprint *blueprint, struct recipe recipe)
{
    ramify_stream random;
    if (recipe_uses(recipe, FEATURE_SHUFFLE, blueprint->space.camps ? 0.5 : 0.3, &random)) {
        leg->shuffle = (unsigned)between(&random, 1, 4);
    }
    leg->balance = blueprint->balanced;
    leg->patim = recipe_uses(recipe, FEATURE_PATIM, 0.8, &random) && blueprint->space.dimensions;
    if (leg->patim && ramify_chance(&random, 0.7)) {
        leg->split_gap = blueprint->space.gap / (double)(2 << between(&random, 0, 3));
        leg->join_gap = leg->split_gap / (double)(2 << between(&random, 0, 2));
    }
}

static void draw_cap(struct leg *leg, struct recipe recipe)
{
    ramify_stream random;
    if (recipe_uses(recipe, FEATURE_MEMORY, 0.15, &random)) {
        leg->headroom = (unsigned)between(&random, 2, 4);
    }
    if (recipe_uses(recipe, FEATURE_SQUEEZE, leg->patim ? 0.2 : 0.1, &random)) {
        leg->headroom = 4;
        leg->squeeze = 0.5 + (1.5 * ramify_uniform(&random));
    }
}

static void draw_study(struct leg *leg, struct recipe recipe)
{
    ramify_stream random;
    if (recipe_uses(recipe, FEATURE_SPLIT, 0.5, &random)) {
        leg->split_every = (unsigned)between(&random, 1, 4 << between(&random, 0, 7));
    }
    if (!recipe_uses(recipe, FEATURE_TEAMS, 0.5, &random)) {
        return;
    }
    leg->flexible = ramify_chance(&random, 0.4) && leg->sync != SYNC_REPLICA;
    if (leg->flexible) {
        leg->sync = leg->ranks > 1 ? SYNC_HYBRID : SYNC_SEQUENTIAL;
        leg->shuffle = 0;
        leg->balance = leg->patim = false;
    } else {
        leg->teams = (unsigned)between(&random, 1, leg_parts(leg));
    }
}

static void draw_records(struct leg *leg, struct recipe recipe)
{
    ramify_stream random;
    if (recipe_uses(recipe, FEATURE_RECORDS, 0.6, &random)) {
        leg->layout = (enum layout)between(&random, LAYOUT_ALL, LAYOUT_PARTS);
        leg->output = ramify_chance(&random, 0.15) ? OUTPUT_NONE : OUTPUT_SHARED;
    }
}

static void draw_leg(struct leg *leg, const struct blueprint *blueprint, int number, int most_ranks)
{
    struct recipe recipe = blueprint->recipe;
    recipe.seed += (uint64_t)number << 48U;
    ramify_stream random = ramify_seed_stream(recipe.seed, 3);
    *leg = plan_plain_leg(blueprint_question(blueprint));
    leg->resumes = number > 0;
    leg->sync = ramify_chance(&random, 0.03) ? SYNC_SEQUENTIAL : draw_sync(blueprint, recipe);
    if (blueprint->lengthy && most_ranks > 8) {
        most_ranks = 8; /* with no lookahead each event costs a round, and the case minutes */
    }
    leg->ranks = leg->sync == SYNC_SEQUENTIAL ? 1 : draw_ranks(&random, most_ranks);
    if (blueprint->space.camps && leg->ranks > 1 && leg->ranks < 4) {
        leg->ranks = 4; /* so that each group has members to agree with */
    }
    if (leg->sync == SYNC_REPLICA) {
        leg->ranks += leg->ranks % 2;
        leg->replica_lag = ramify_chance(&random, 0.7) ? 1U << between(&random, 0, 6) : 0;
    } else if (leg->sync != SYNC_SEQUENTIAL) {
        draw_dynamics(leg, blueprint, recipe);
    }
    leg->conditions = conditions_rough(recipe.seed);
    leg->conditions.step_limit = 2000000 * (2 + (uint64_t)leg->ranks / 2);
    draw_study(leg, recipe);
    draw_partition(leg, blueprint, recipe);
    leg->entire = recipe_uses(recipe, FEATURE_ENTIRE, 0.3, &random);
    leg->check = recipe_uses(recipe, FEATURE_CHECK, 0.08, &random);
    if (recipe_uses(recipe, FEATURE_COLLECT, 0.6, &random)) {
        leg->collect_every = 1U << (2 * between(&random, 0, 2));
    }
    draw_cap(leg, recipe);
    draw_records(leg, recipe);
    mishaps_draw_options(leg, blueprint, recipe);
    if (recipe_uses(recipe, FEATURE_CHECKPOINT, 0.12, &random)) {
        leg->period = 1 + (blueprint->end / between(&random, 2, 12));
    }
    if (recipe_uses(recipe, FEATURE_CHECKPOINT, leg->patim ? 0.5 : 0.25, &random) && !leg->period) {
        leg->seconds = 1e-4 * (double)(1 << between(&random, 0, 6));
    }
}

/* `*paused` is the time of the previous pause, or the end time if that is unknown. */
static void draw_pause(struct leg *leg, const struct blueprint *blueprint, ramify_stream *random,
                       ramify_time *paused)
{
    ramify_time end = blueprint->end;
    if (*paused + 1 < end && ramify_chance(random, 0.5)) {
        leg->pause = PAUSE_AT_TIME;
        leg->stop_at = *paused = between(random, *paused + 1, end - 1);
        return;
    }
    *paused = end;
    if (blueprint->irreversible || ramify_chance(random, 0.7)) {
        leg->pause = PAUSE_INTERRUPT;
        leg->conditions.interrupt_step = (uint64_t)between(random, 1, 8 << between(random, 0, 6));
    } else {
        leg->pause = PAUSE_REWIND;
        leg->period = between(random, 1 + (end / 4), end);
    }
}

/* The analyst changes their mind: the first leg lacks the last --vary, or has an earlier end. */
static void narrow_first_leg(struct leg *leg, const struct blueprint *blueprint,
                             ramify_stream *random)
{
    struct question *question = &leg->question;
    if (leg->pause == PAUSE_AT_TIME && question->knob_count &&
        blueprint->knobs[question->knob_count - 1].from > leg->stop_at) {
        question->knob_count--;
    }
    ramify_time earliest = leg->stop_at;
    for (int i = 0; i < question->knob_count; i++) {
        earliest = blueprint->knobs[i].from > earliest ? blueprint->knobs[i].from : earliest;
    }
    earliest = blueprint->warmup > earliest ? blueprint->warmup : earliest;
    if (!blueprint->endless && ramify_chance(random, 0.3)) {
        question->end = between(random, earliest + 1, blueprint->end);
    }
}

void plan_draw(struct plan *plan, const struct blueprint *blueprint, int most_ranks)
{
    ramify_stream random;
    plan->leg_count = 1;
    if (recipe_uses(blueprint->recipe, FEATURE_RESUME, 0.25, &random)) {
        plan->leg_count = ramify_chance(&random, 0.6) ? 2 : (int)between(&random, 3, MOST_LEGS);
    }
    ramify_time paused = 0;
    ramify_stream seeds;
    bool replicates = recipe_uses(blueprint->recipe, FEATURE_REPLICATE, 0.2, &seeds);
    int replications = 0;
    for (int i = 0; i < plan->leg_count; i++) {
        draw_leg(&plan->legs[i], blueprint, i, most_ranks);
        /* A resumed study may ask for more seeds. */
        replications += replicates ? (int)between(&seeds, i == 0, i == 0 ? 3 : 1) : 0;
        plan->legs[i].question.replications = replications;
        if (i + 1 < plan->leg_count) {
            draw_pause(&plan->legs[i], blueprint, &random, &paused);
        }
    }
    if (plan->leg_count > 1) {
        narrow_first_leg(&plan->legs[0], blueprint, &random);
    }
}
