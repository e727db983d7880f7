/* A random model's timers. Only a token sets them, and they go off as sparks, so runs stay finite.
 */
#include "tests/differential/model/behaviour.h"

enum { FEW_TIMERS = 3, MANY_TIMERS = 24, BURST = 60 };

/* Some numbers are high, but none is the process library's. */
static uint32_t draw_timer(struct actor *actor, uint32_t timers)
{
    uint32_t timer = (uint32_t)ramify_below(&actor->dice, timers);
    return timer % 3 == 2 ? RAMIFY_FIRST_PROCESS_TIMER - timer : timer;
}

/* One in four is due long after the end, so that a cancelled one must not keep the run alive. */
static void set_timer(struct actor *actor, uint32_t timer)
{
    const struct blueprint *blueprint = actor->blueprint;
    ramify_time delay = traffic_draw_delay(actor, 0, true);
    delay += ramify_chance(&actor->dice, 0.25) ? 3 * blueprint->end : 0;
    int type = traffic_draw_spark(actor);
    uint64_t value = ramify_chance(&actor->dice, 0.2) ? actor->hash : timer;
    if (blueprint->priorities && ramify_chance(&actor->dice, 0.5)) {
        int priority = (int)between(&actor->dice, -1, 1);
        actor->api->set_timer_ticks(actor->lp, timer, delay, priority, type, value);
    } else {
        actor->api->set_timer(actor->lp, timer, blueprint_units(blueprint, delay), type, value);
    }
}

static void touch_timer(struct actor *actor, uint32_t timer, bool may_set)
{
    const struct operations *api = actor->api;
    bool sets = ramify_chance(&actor->dice, 0.5) && may_set;
    bool cancels = ramify_chance(&actor->dice, 0.7);
    if (sets) {
        set_timer(actor, timer);
    } else if (api->timer_is_set(actor->lp, timer)) {
        double left = api->timer_left(actor->lp, timer);
        actor->hash = mix_bytes(actor->hash, &left, sizeof left);
        if (cancels) {
            api->cancel_timer(actor->lp, timer);
        }
    }
}

void timing_play(struct actor *actor, bool may_set)
{
    if (actor->blueprint->timing == 0 || !ramify_chance(&actor->dice, actor->blueprint->timing)) {
        return;
    }
    bool burst = ramify_chance(&actor->dice, 0.03);
    for (int64_t left = between(&actor->dice, 1, burst ? BURST : 3); left > 0; left--) {
        touch_timer(actor, draw_timer(actor, burst ? MANY_TIMERS : FEW_TIMERS), may_set);
    }
}
