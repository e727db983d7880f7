/* All that an LP sees goes into its hash, and the hash into its output, so one wrong step shows. */
#include "tests/differential/model/behaviour.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

const ramify_table behaviour_tables[TABLES + 1] = {
    [TABLE_TRACE] = {"trace", "sender,type,hash"}, [TABLE_FINAL] = {"final", "hash"}, {0}};
const char *const behaviour_metrics[METRICS] = {"during", "after"};
const char *const behaviour_observations[OBSERVATIONS] = {"wait", "waits"};
const char *const behaviour_levels[LEVELS] = {"stock", "store"};

uint64_t mix_bytes(uint64_t hash, const void *bytes, size_t size)
{
    const unsigned char *next = bytes;
    hash = mix(hash, size);
    for (uint64_t word = 0; size >= sizeof word; size -= sizeof word, next += sizeof word) {
        memcpy(&word, next, sizeof word);
        hash = mix(hash, word);
    }
    while (size) {
        hash = mix(hash, next[--size]);
    }
    return hash;
}

void fill_bytes(uint64_t pattern, void *bytes, size_t size)
{
    unsigned char *next = bytes;
    for (; size >= sizeof pattern; size -= sizeof pattern, next += sizeof pattern) {
        memcpy(next, &pattern, sizeof pattern);
        pattern = mix(pattern, 0);
    }
    for (; size; pattern >>= 8U) {
        next[--size] = (unsigned char)pattern;
    }
}

struct actor actor_for(const struct operations *api, const struct blueprint *blueprint,
                       ramify_lp *lp)
{
    ramify_id id = api->self(lp);
    return (struct actor){.api = api,
                          .blueprint = blueprint,
                          .lp = lp,
                          .role = &blueprint->roles[id],
                          .id = id,
                          .now = api->now_ticks(lp)};
}

static bool has_store(const struct actor *actor)
{
    return actor->role->kind != KIND_SMALL && actor->role->kind != KIND_BARE;
}

/* Depends on the history, so it also strikes in speculation that is later undone. */
static bool strikes(const struct actor *actor, const struct hazard *hazard, uint64_t salt)
{
    return hazard->odds && actor->now >= hazard->from &&
           mix(mix(actor->hash, salt), actor->id) % hazard->odds == 0;
}

static void learn(struct actor *actor, uint64_t answer)
{
    actor->hash = mix(actor->hash, answer);
    if (ramify_chance(&actor->dice, actor->blueprint->loudness)) {
        actor->dice = ramify_seed_stream(ramify_bits(&actor->dice), answer);
    }
}

static int ask(struct actor *actor, int number)
{
    const struct decision *decision = &actor->blueprint->decisions[number];
    int which = (int)ramify_below(&actor->dice, (uint64_t)decision->variables);
    uint32_t index = actor->blueprint->variables[decision->first + which].index;
    int choice = 0;
    if (actor->blueprint->singling > 0 && ramify_chance(&actor->dice, actor->blueprint->singling)) {
        int count = actor->blueprint->variables[decision->first].count;
        int single = (int)ramify_below(&actor->dice, (uint64_t)count);
        choice = decision->indexed ? actor->api->chosen_indexed(actor->lp, number, index, single)
                                   : actor->api->chosen(actor->lp, number, single);
    } else {
        choice = decision->indexed ? actor->api->decide_indexed(actor->lp, number, index)
                                   : actor->api->decide(actor->lp, number);
    }
    /* Beyond the second, choices act alike, so that siblings can be equal from the start. */
    learn(actor, choice > 1 ? 1 : (uint64_t)choice);
    return choice;
}

/* The number of copies depends on the history, so their weights differ. */
static void split(struct actor *actor)
{
    static const int counts[] = {2, 2, 4, 1};
    int copy = actor->api->split(actor->lp, counts[mix(actor->hash, 30) % 4]);
    if (ramify_chance(&actor->dice, 0.7)) {
        learn(actor, copy > 1 ? 1 : (uint64_t)copy);
    }
    if (mix(actor->hash, 31) % 5 == 0) {
        actor->api->retire(actor->lp);
    }
}

static void deliberate(struct actor *actor, int type)
{
    const struct blueprint *blueprint = actor->blueprint;
    for (int i = 0; actor->role->decides && i < blueprint->decision_count; i++) {
        const struct decision *decision = &blueprint->decisions[i];
        bool due = traffic_is_alarm(type, i) || strikes(actor, &decision->asking, 10 + (uint64_t)i);
        if (due && (!decision->nested || ask(actor, i - 1) == 0)) {
            ask(actor, i);
        }
    }
    if (traffic_is_split(type)) {
        split(actor);
    }
    for (int knob = 0; knob < KNOBS; knob++) {
        if ((actor->id + (unsigned)knob) % 3 == 0 && ramify_chance(&actor->dice, 0.3)) {
            learn(actor, (uint64_t)(2 * actor->api->number(actor->lp, knob)));
        }
    }
}

/* Of either sign, and from a band of magnitudes that the model's seed picks: narrow or wide, and
 * anywhere from the subnormal numbers to the largest. */
static double measure(const struct actor *actor, uint64_t hash)
{
    static const struct {
        int least, count;
    } bands[] = {{-60, 20}, {-120, 140}, {-1130, 70}, {965, 7}, {-1130, 2102}};
    size_t band = mix(actor->blueprint->recipe.seed, 5) % (sizeof bands / sizeof *bands);
    band = actor->blueprint->split_count ? band % 2 : band; /* subnormal shares are not exact */
    int power = bands[band].least + (int)(mix(hash, 6) % (uint64_t)bands[band].count);
    return ldexp((double)(hash >> 11U), power) * (hash & 1U ? -1 : 1);
}

/* A huge value that is taken back must leave no trace. */
static void report_measure(const struct actor *actor, int metric)
{
    double huge = actor->hash % 7 ? 0 : ldexp(1, (int)(mix(actor->hash, 7) % 1024));
    if (huge > 0) {
        actor->api->metric(actor->lp, behaviour_metrics[metric], huge);
    }
    actor->api->metric(actor->lp, behaviour_metrics[metric], measure(actor, actor->hash));
    if (huge > 0) {
        actor->api->metric(actor->lp, behaviour_metrics[metric], -huge);
    }
}

static bool is_measuring(const struct actor *actor, uint64_t salt)
{
    uint64_t odds = actor->blueprint->measuring;
    return odds && mix(actor->hash, salt) % odds == 0;
}

/* The first observation has values like a metric's. The second has few, with zero among them, or
 * else a mean that dwarfs their deviation. Both names pass through one buffer. */
static void report_observation(const struct actor *actor)
{
    char name[NAME_BYTES];
    uint64_t hash = mix(actor->hash, 8);
    double few = (double)(hash % 301) - 100 + (actor->blueprint->recipe.seed % 3 ? 0 : 1e15);
    int which = (int)(hash >> 32U & 1U);
    (void)snprintf(name, sizeof name, "%s", behaviour_observations[which]);
    actor->api->observe(actor->lp, name, which ? few : measure(actor, hash));
}

/* A change is a whole number of some unit, which the model's seed picks. */
static void report_change(const struct actor *actor)
{
    static const int powers[] = {0, -30, 17, -1074, 950};
    uint64_t hash = mix(actor->hash, 9), seed = mix(actor->blueprint->recipe.seed, 9);
    double units = (double)(hash % 2000001) - 1000000;
    seed = actor->blueprint->split_count ? seed % 3 : seed;
    actor->api->level(actor->lp, behaviour_levels[hash >> 32U & 1U],
                      ldexp(units, powers[seed % (sizeof powers / sizeof *powers)]));
}

static void report(struct actor *actor, ramify_id sender, int type)
{
    const struct operations *api = actor->api;
    if (ramify_chance(&actor->dice, actor->blueprint->recording)) {
        api->record(actor->lp, TABLE_TRACE, "%u,%d,%" PRIu64, sender, type, actor->hash >> 32U);
    }
    if (ramify_chance(&actor->dice, 0.03)) {
        api->log(actor->lp, "note %" PRIx64, actor->hash);
    }
    if (ramify_chance(&actor->dice, 0.2)) {
        report_measure(actor, 0);
    }
    if (is_measuring(actor, 20)) {
        report_observation(actor);
    }
    if (is_measuring(actor, 21)) {
        report_change(actor);
    }
}

static void give_up(const struct actor *actor)
{
    actor->api->fail(actor->lp, "LP %u gives up at tick %" PRId64 " with hash %" PRIx64, actor->id,
                     actor->now, actor->hash);
}

static void take_risks(const struct actor *actor)
{
    const struct blueprint *blueprint = actor->blueprint;
    if (actor->role->kind == KIND_IRREVERSIBLE) {
        actor->api->witness(actor->lp, actor->hash);
    }
    if (strikes(actor, &blueprint->stop, 1)) {
        actor->api->stop(actor->lp);
    }
    if (strikes(actor, &blueprint->failure, 2)) {
        give_up(actor);
    }
    if (strikes(actor, &blueprint->drop, 3)) {
        actor->api->drop(actor->lp);
    }
    if (strikes(actor, &blueprint->postponement, 41)) {
        actor->api->postpone();
    }
    if (strikes(actor, &blueprint->crash, 42)) {
        actor->api->crash(actor->lp, mix(actor->hash, 43));
    }
}

static void recall(struct actor *actor, struct state *state)
{
    ramify_time epoch = actor->now / actor->blueprint->epoch;
    if (actor->role->forgetful && epoch != state->mind.epoch) {
        actor->hash = state->mind.hash;
        state->mind.hash = 0;
        state->mind.epoch = epoch;
        if (has_store(actor)) {
            store_clear(actor, &state->store);
        }
        if (actor->role->kind == KIND_LARGE) {
            memset(state->bulk, 0, sizeof state->bulk);
        }
    }
    actor->hash = state->mind.hash;
}

static void remember(struct actor *actor, struct state *state)
{
    if (has_store(actor)) {
        store_churn(actor, &state->store);
    }
    if (actor->role->kind == KIND_LARGE) {
        actor->hash = mix(actor->hash, state->bulk[actor->hash % BULK_WORDS]);
        state->bulk[actor->hash % BULK_WORDS] = actor->hash;
    }
    state->mind.hash = actor->hash;
}

static void perceive(struct actor *actor, uint64_t news)
{
    actor->hash = mix(actor->hash, news);
    if (!actor->role->forgetful) {
        news = mix(actor->hash, ramify_bits(actor->api->random(actor->lp)));
    }
    actor->dice = ramify_seed_stream(mix(news, actor->blueprint->recipe.seed), actor->id);
}

static bool is_for_processes(const struct actor *actor, const ramify_event *event)
{
    return actor->blueprint->staging > 0 && event->type == RAMIFY_PROCESS_EVENT;
}

/* Half of the cues come from outside the processes' event handler, as the one in init does. */
static void perform(struct actor *actor, struct state *state, const ramify_event *event)
{
    if (actor->blueprint->staging == 0 || !has_store(actor)) {
        return;
    }
    if (event && !is_for_processes(actor, event)) {
        if (!traffic_is_fertile(actor, event->type) ||
            !ramify_chance(&actor->dice, actor->blueprint->staging)) {
            return;
        }
        event = ramify_chance(&actor->dice, 0.5) ? event : NULL;
    }
    actor->hash = actor->api->perform(actor->lp, &state->store.stage, event, actor->hash);
}

void behaviour_init(struct actor actor, void *state)
{
    struct state *own = state;
    perceive(&actor, mix(actor.blueprint->recipe.seed, actor.id));
    if (has_store(&actor)) {
        store_start(&actor, &own->store);
    }
    if (actor.role->placed) {
        motion_place(&actor);
    }
    for (int i = 0; actor.role->decides && i < actor.blueprint->decision_count; i++) {
        if (actor.blueprint->decisions[i].alarm) {
            traffic_set_alarm(&actor, i);
        }
    }
    traffic_plan_splits(&actor);
    deliberate(&actor, 0);
    traffic_start(&actor);
    timing_play(&actor, true);
    perform(&actor, own, NULL);
    remember(&actor, own);
    report(&actor, actor.id, -1);
    take_risks(&actor);
}

/* Questions come both before and after other effects, which a re-run must then not repeat. */
void behaviour_event(struct actor actor, void *state, const ramify_event *event)
{
    bool bare = actor.role->kind == KIND_BARE;
    if (!bare) {
        recall(&actor, state);
    }
    uint64_t news = mix(mix((uint64_t)actor.now, event->sender), (uint64_t)event->type);
    /* The payload of a process's event is the simulator's own affair. */
    perceive(&actor,
             mix_bytes(news, event->payload, is_for_processes(&actor, event) ? 0 : event->size));
    bool hasty = ramify_chance(&actor.dice, 0.3);
    if (!hasty) {
        deliberate(&actor, event->type);
    }
    if (actor.role->placed) {
        motion_steer(&actor);
    }
    timing_play(&actor, traffic_is_fertile(&actor, event->type));
    perform(&actor, state, event);
    traffic_react(&actor, event);
    if (!bare) {
        remember(&actor, state);
    }
    report(&actor, event->sender, event->type);
    if (hasty) {
        deliberate(&actor, event->type);
        report(&actor, event->sender, event->type);
    }
    take_risks(&actor);
}

void behaviour_finish(struct actor actor, const void *state)
{
    const struct state *own = state;
    ramify_stream random = *actor.api->random(actor.lp);
    actor.hash = mix(mix(own->mind.hash, (uint64_t)own->mind.epoch), ramify_bits(&random));
    if (has_store(&actor)) {
        store_observe(&actor, &own->store);
    }
    if (actor.role->kind == KIND_LARGE) {
        actor.hash = mix_bytes(actor.hash, own->bulk, sizeof own->bulk);
    }
    if (!actor.blueprint->endless) {
        if (actor.role->placed) {
            motion_observe(&actor);
        }
        actor.api->record(actor.lp, TABLE_FINAL, "%" PRIu64, actor.hash);
        if (actor.hash % 8 == 0) {
            actor.api->log(actor.lp, "note %" PRIx64 " at the end", actor.hash);
        }
    }
    report_measure(&actor, 1);
    if (is_measuring(&actor, 20)) {
        report_observation(&actor);
    }
    if (strikes(&actor, &actor.blueprint->last_failure, 4)) {
        give_up(&actor);
    }
}
