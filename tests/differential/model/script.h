/* What a random model's processes do. The script only names each act. The kernel's side performs it
 * with the process library, and the reference with a scheduler of its own. */
#ifndef TESTS_DIFFERENTIAL_MODEL_SCRIPT_H
#define TESTS_DIFFERENTIAL_MODEL_SCRIPT_H

#include "kernel/ramify_process.h"
#include "tests/differential/model/blueprint.h"

enum { RESOURCES = 4, STORE_CAPACITY = 2, ACQUAINTANCES = 3 };

/* Those from ACT_START on need no process. */
enum act_kind {
    ACT_END,
    ACT_HOLD,
    ACT_ACQUIRE,
    ACT_RELEASE,
    ACT_TAKE,
    ACT_PUT,
    ACT_AWAIT,
    ACT_START,
    ACT_INTERRUPT,
    ACT_NOTIFY,
    ACT_RESIZE,
    ACT_OFFER,
    ACT_KINDS
};

struct act {
    enum act_kind kind;
    int which; /* a resource, or the place among the acquaintances of a process */
    int units, priority;
    double time;
};

/* A process's variables. */
struct player {
    uint64_t hash, item;
    int acts_left, generation;
    int held[RESOURCES];
    struct act act;
};

/* What a player can see of its LP. It is part of the LP's state. */
struct scene {
    uint64_t hash; /* of all that has happened in this event, in order */
};

/* Takes in how the player's last act went, and draws the next. */
void script_advance(const struct blueprint *blueprint, struct scene *scene, struct player *player,
                    int outcome);
/* An act for the LP's own handler, as a player that is no process. */
struct player script_cue(const struct scene *scene);
/* The player that an ACT_START starts. */
struct player script_child(const struct player *parent);

#endif
