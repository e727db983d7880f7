/* What a random model sends. A token sends one token on, so their number is fixed, and a spark dies
 * out within a few generations: every run is finite, whatever the order of its events. */
#include <string.h>

#include "tests/differential/model/behaviour.h"

/* An event's type is one of these plus: a token's zero-delay hops in a row; a decision; the
 * generations that a spark has left. A token in a long chain carries the hops that it has left. */
enum { TOKEN = 0, CHAINED = 99, ALARM = 100, SPLIT = 200, SPARK = 253 };
enum { SHORT_CHAIN = 12, GENERATIONS = 2 };

/* The type of a spark with all its generations is that of the processes' events. */
static int generations_of(const struct actor *actor)
{
    return actor->blueprint->staging > 0 ? GENERATIONS - 1 : GENERATIONS;
}

int traffic_draw_spark(struct actor *actor)
{
    return SPARK + (int)between(&actor->dice, 0, generations_of(actor));
}

bool traffic_is_fertile(const struct actor *actor, int type)
{
    return type < ALARM && actor->now <= actor->blueprint->last_hop;
}

static struct link draw_route(struct actor *actor)
{
    const struct blueprint *blueprint = actor->blueprint;
    const struct role *role = actor->role;
    if (ramify_chance(&actor->dice, blueprint->remote)) {
        if (role->link_count) {
            return role->links[ramify_below(&actor->dice, (uint64_t)role->link_count)];
        }
        if (!blueprint->linked && !blueprint->space.dimensions) {
            ramify_id to = (ramify_id)ramify_below(&actor->dice, blueprint->lps);
            return (struct link){to, blueprint->lookahead};
        }
    }
    return (struct link){actor->id, 0};
}

/* The least delay is common, because a promise that is one tick too high shows only then. */
ramify_time traffic_draw_delay(struct actor *actor, ramify_time least, bool may_be_zero)
{
    const struct blueprint *blueprint = actor->blueprint;
    ramify_time delay = 0;
    if (ramify_chance(&actor->dice, 0.75)) {
        delay = between(&actor->dice, 1, blueprint->spread) * blueprint->grain;
        delay -= blueprint->ties ? 0 : between(&actor->dice, 0, blueprint->grain - 1);
        delay *= ramify_chance(&actor->dice, 0.01) ? 20 : 1;
    }
    delay += least;
    return delay || (may_be_zero && blueprint->zero_delays) ? delay : blueprint->grain;
}

static size_t draw_size(struct actor *actor)
{
    size_t largest = actor->blueprint->largest_payload;
    if (!ramify_chance(&actor->dice, largest > 1000 ? 2000 / (double)largest : 0.5)) {
        largest = 8;
    }
    return ramify_chance(&actor->dice, 0.2) ? 0 : ramify_below(&actor->dice, largest + 1);
}

/* The tail is sometimes left alone, since a payload starts zeroed. */
static void write_payload(struct actor *actor, void *payload, size_t size)
{
    uint64_t pattern = ramify_bits(&actor->dice);
    if (ramify_chance(&actor->dice, 0.1)) {
        pattern = mix(pattern, actor->hash);
    }
    fill_bytes(pattern, payload, pattern % 4 ? size : size / 2);
}

static void *post(struct actor *actor, ramify_id to, ramify_time delay, int type, size_t size)
{
    static const int priorities[] = {-32768, -1, 0, 1, 32767};
    if (actor->blueprint->priorities && ramify_chance(&actor->dice, 0.6)) {
        int priority = priorities[ramify_below(&actor->dice, 5)];
        return actor->api->send_ticks(actor->lp, to, delay, priority, type, size);
    }
    return actor->api->send(actor->lp, to, blueprint_units(actor->blueprint, delay), type, size);
}

static void send_token(struct actor *actor, int chain)
{
    struct link route = draw_route(actor);
    if (actor->role->placed &&
        ramify_chance(&actor->dice, actor->blueprint->space.camps ? 0.3 : 0.8)) {
        route = (struct link){actor->id, 0}; /* without events it could not steer */
    }
    ramify_time delay = traffic_draw_delay(actor, route.lookahead, chain < SHORT_CHAIN);
    size_t size = draw_size(actor);
    write_payload(actor, post(actor, route.to, delay, delay ? TOKEN : chain + 1, size), size);
}

static void send_chained(struct actor *actor, uint32_t hops)
{
    struct link route = draw_route(actor);
    void *payload = post(actor, route.lookahead ? actor->id : route.to, 0, CHAINED, sizeof hops);
    memcpy(payload, &hops, sizeof hops);
}

static void pass_token_on(struct actor *actor, const ramify_event *event)
{
    const struct blueprint *blueprint = actor->blueprint;
    uint32_t hops = 0;
    if (event->type == CHAINED) {
        memcpy(&hops, event->payload, sizeof hops);
    } else if (event->type == TOKEN && blueprint->longest_chain &&
               ramify_chance(&actor->dice, blueprint->chaining)) {
        hops = (uint32_t)between(&actor->dice, 1, blueprint->longest_chain);
    }
    if (hops) {
        send_chained(actor, hops - 1);
    } else {
        send_token(actor, event->type);
    }
}

/* Twins differ only in their ordinal. The first is filled in after the second is sent. */
static void send_spark(struct actor *actor, int generations)
{
    struct link route = draw_route(actor);
    ramify_time delay = traffic_draw_delay(actor, route.lookahead, true);
    size_t size = draw_size(actor);
    void *first = post(actor, route.to, delay, SPARK + generations, size);
    if (ramify_chance(&actor->dice, 0.25)) {
        size_t other = draw_size(actor);
        write_payload(actor, post(actor, route.to, delay, SPARK, other), other);
    }
    write_payload(actor, first, size);
}

static void publish(struct actor *actor)
{
    const struct blueprint *blueprint = actor->blueprint;
    if (!actor->role->placed || !ramify_chance(&actor->dice, blueprint->space.publishing)) {
        return;
    }
    ramify_time delay = traffic_draw_delay(actor, blueprint->lookahead, true);
    if (ramify_chance(&actor->dice, 0.1)) {
        delay += between(&actor->dice, 0, blueprint->end / 2 / blueprint->grain) * blueprint->grain;
    }
    int type = SPARK + ramify_chance(&actor->dice, 0.2);
    size_t size = draw_size(actor);
    write_payload(actor, motion_publish(actor, delay, type, size), size);
}

void traffic_start(struct actor *actor)
{
    for (int i = 0; i < actor->role->tokens; i++) {
        send_token(actor, 0);
    }
    publish(actor);
}

void traffic_react(struct actor *actor, const ramify_event *event)
{
    int type = event->type;
    if (traffic_is_fertile(actor, type)) {
        if (ramify_chance(&actor->dice, actor->blueprint->sparks)) {
            send_spark(actor, generations_of(actor));
        }
        publish(actor);
        pass_token_on(actor, event);
    } else if (type >= ALARM && type != SPARK && ramify_chance(&actor->dice, 0.6)) {
        send_spark(actor, type > SPARK ? type - SPARK - 1 : generations_of(actor));
    }
}

void traffic_set_alarm(struct actor *actor, int decision)
{
    ramify_time time = actor->blueprint->decisions[decision].asking.from;
    actor->api->send_ticks(actor->lp, actor->id, time, 0, ALARM + decision, 0);
}

bool traffic_is_alarm(int type, int decision)
{
    return type == ALARM + decision;
}

void traffic_plan_splits(struct actor *actor)
{
    for (int i = 0; i < actor->blueprint->split_count; i++) {
        const struct planned_split *split = &actor->blueprint->splits[i];
        if (split->lp == actor->id) {
            actor->api->send_ticks(actor->lp, actor->id, split->time, 0, SPLIT, 0);
        }
    }
}

bool traffic_is_split(int type)
{
    return type == SPLIT;
}
