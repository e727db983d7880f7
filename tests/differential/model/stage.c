#include "tests/differential/model/stage.h"

#include "tests/differential/model/behaviour.h"
#include "tests/differential/model/script.h"

/* It lies in a heap block, so that the LPs' states keep their sizes. */
struct stage {
    ramify_processes processes;
    struct scene scene;
    ramify_resource resources[RESOURCES];
    ramify_store store;
    ramify_signal signal;
    ramify_process acquaintances[ACQUAINTANCES];
};

/* Performs an act that needs no process, and returns whether it came to nothing. */
static bool act_freely(ramify_lp *lp, struct stage *stage, const struct player *player)
{
    const struct act *act = &player->act;
    if (act->kind == ACT_START) {
        struct player *child = ramify_start(lp, stage, 0, sizeof *child);
        *child = script_child(player);
        stage->acquaintances[act->which] = ramify_process_of(child);
    } else if (act->kind == ACT_INTERRUPT) {
        if (!ramify_is_alive(lp, stage->acquaintances[act->which])) {
            return true;
        }
        ramify_interrupt(lp, stage, stage->acquaintances[act->which]);
    } else if (act->kind == ACT_NOTIFY) {
        ramify_notify(lp, stage, &stage->signal);
    } else if (act->kind == ACT_RESIZE) {
        ramify_set_capacity(lp, stage, &stage->resources[act->which], act->units);
    } else {
        return !ramify_offer(lp, stage, &stage->store, &player->item, sizeof player->item);
    }
    return false;
}

RAMIFY_PROCESS(play, struct stage, struct player)
{
    for (;;) {
        script_advance(ramify_data(lp), &state->scene, my, (int)outcome);
        if (my->act.kind == ACT_END) {
            return;
        }
        if (my->act.kind == ACT_HOLD) {
            RAMIFY_HOLD(my->act.time);
        } else if (my->act.kind == ACT_ACQUIRE) {
            RAMIFY_ACQUIRE(&state->resources[my->act.which], my->act.units, my->act.priority,
                           my->act.time);
        } else if (my->act.kind == ACT_TAKE) {
            RAMIFY_TAKE(&state->store, &my->item, my->act.time);
        } else if (my->act.kind == ACT_PUT) {
            RAMIFY_PUT(&state->store, &my->item, my->act.time);
        } else if (my->act.kind == ACT_AWAIT) {
            RAMIFY_AWAIT(&state->signal, my->act.time);
        } else if (my->act.kind == ACT_RELEASE) {
            RAMIFY_RELEASE(&state->resources[my->act.which], my->act.units);
            outcome = RAMIFY_DONE;
        } else {
            outcome = act_freely(lp, state, my) ? RAMIFY_TIMED_OUT : RAMIFY_DONE;
        }
    }
}
RAMIFY_END

static void take_cue(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    struct stage *stage = state;
    struct player cue = script_cue(&stage->scene);
    stage->scene.hash += act_freely(lp, stage, &cue);
}

uint64_t stage_perform(ramify_lp *lp, ramify_handle *block, const ramify_event *event,
                       uint64_t hash)
{
    static const ramify_routine routines[] = {{"player", play, 0}, {0}};
    bool is_new = !*block;
    *block = is_new ? ramify_alloc(lp, sizeof(struct stage)) : *block;
    struct stage *stage = ramify_write(lp, *block, 0, sizeof *stage);
    for (int i = 0; is_new && i < RESOURCES; i++) {
        ramify_set_capacity(lp, stage, &stage->resources[i], 1 + i);
    }
    stage->store.capacity = STORE_CAPACITY;
    stage->scene.hash = hash;
    if (event) {
        ramify_run_processes(lp, stage, event, routines, take_cue);
    } else {
        take_cue(lp, stage, NULL);
    }
    hash = mix(stage->scene.hash, stage->processes.count);
    stage->scene.hash = 0;
    for (int i = 0; i < RESOURCES; i++) {
        hash = mix(mix(hash, stage->resources[i].in_use), stage->resources[i].waiting.count);
    }
    return hash;
}
