#include "tests/differential/model/script.h"

#include "tests/differential/model/behaviour.h"

enum { MOST_ACTS = 12, LAST_GENERATION = 2 };

static void draw_act(struct act *act, ramify_stream *random, enum act_kind kind)
{
    act->kind = kind;
    act->which = (int)ramify_below(
        random, kind == ACT_START || kind == ACT_INTERRUPT ? ACQUAINTANCES : RESOURCES);
    act->units = (int)between(random, kind == ACT_RESIZE ? 0 : 1, kind == ACT_RESIZE ? 4 : 2);
    act->priority = (int)between(random, -1, 1);
}

/* Few different times, so that many tie. */
static double draw_time(const struct blueprint *blueprint, ramify_stream *random,
                        bool may_be_endless)
{
    if (may_be_endless && ramify_chance(random, 0.2)) {
        return RAMIFY_FOREVER;
    }
    ramify_time grains = between(random, 0, 2) * between(random, 1, 2) * blueprint->spread;
    return blueprint_units(blueprint, grains * blueprint->grain);
}

void script_advance(const struct blueprint *blueprint, struct scene *scene, struct player *player,
                    int outcome)
{
    static const enum act_kind kinds[] = {
        ACT_HOLD,      ACT_HOLD,    ACT_HOLD,  ACT_ACQUIRE, ACT_ACQUIRE, ACT_ACQUIRE,
        ACT_ACQUIRE,   ACT_RELEASE, ACT_TAKE,  ACT_TAKE,    ACT_PUT,     ACT_PUT,
        ACT_INTERRUPT, ACT_AWAIT,   ACT_AWAIT, ACT_START,   ACT_NOTIFY,  ACT_OFFER};
    struct act *act = &player->act;
    if (outcome == RAMIFY_DONE && (act->kind == ACT_ACQUIRE || act->kind == ACT_RELEASE)) {
        player->held[act->which] += act->kind == ACT_ACQUIRE ? act->units : -act->units;
    }
    player->item = player->hash = mix(mix(player->hash, player->item), (uint64_t)outcome);
    scene->hash = mix(scene->hash, player->hash);
    ramify_stream random = ramify_seed_stream(player->hash, 0);
    draw_act(act, &random, kinds[ramify_below(&random, sizeof kinds / sizeof *kinds)]);
    if (act->kind == ACT_RELEASE || player->held[act->which] > 1) {
        act->kind = player->held[act->which] ? ACT_RELEASE : ACT_ACQUIRE;
        act->units = act->units > player->held[act->which] ? 1 : act->units;
    }
    if (act->kind == ACT_START && player->generation == LAST_GENERATION) {
        act->kind = ACT_HOLD;
    }
    act->time = draw_time(blueprint, &random, act->kind != ACT_HOLD || ramify_chance(&random, 0.2));
    act->kind = player->acts_left-- > 0 ? act->kind : ACT_END;
}

struct player script_cue(const struct scene *scene)
{
    struct player cue = {.hash = scene->hash, .item = scene->hash};
    ramify_stream random = ramify_seed_stream(scene->hash, 1);
    bool starts = ramify_chance(&random, 0.4);
    draw_act(&cue.act, &random,
             starts ? ACT_START : (enum act_kind)between(&random, ACT_START, ACT_KINDS - 1));
    return cue;
}

struct player script_child(const struct player *parent)
{
    uint64_t hash = mix(parent->hash, 1);
    return (struct player){
        .hash = hash, .acts_left = (int)(hash % MOST_ACTS), .generation = parent->generation + 1};
}
