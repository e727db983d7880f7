#define CODE_MAY_BE_ABANDONED

#include "tests/differential/model/model.h"

#include <string.h>

#include "tests/differential/model/behaviour.h"
#include "tests/differential/model/crash.h"
#include "tests/differential/model/stage.h"
#include "tests/network/network.h"

static const struct blueprint *current;
static uint64_t witnesses[MOST_LPS];

static void witness(ramify_lp *lp, uint64_t value)
{
    witnesses[ramify_self(lp)] = mix(witnesses[ramify_self(lp)], value);
}

static const struct heap_operations kernel_heap = {
    .alloc = ramify_alloc,
    .resize = ramify_resize,
    .release = ramify_free,
    .size = ramify_size,
    .read = ramify_read,
    .write = ramify_write,
    .vector_push = ramify_vector_push,
    .vector_get = ramify_vector_get,
    .vector_edit = ramify_vector_edit,
    .vector_pop = ramify_vector_pop,
    .vector_clear = ramify_vector_clear,
    .queue_push = ramify_queue_push,
    .queue_get = ramify_queue_get,
    .queue_edit = ramify_queue_edit,
    .queue_pop = ramify_queue_pop,
    .queue_clear = ramify_queue_clear,
};

static const struct operations kernel = {
    .self = ramify_self,
    .now_ticks = ramify_now_ticks,
    .number = ramify_number,
    .random = ramify_random,
    .new_stream = ramify_new_stream,
    .send = ramify_send,
    .send_ticks = ramify_send_ticks,
    .set_timer = ramify_set_timer,
    .set_timer_ticks = ramify_set_timer_ticks,
    .timer_is_set = ramify_timer_is_set,
    .cancel_timer = ramify_cancel_timer,
    .timer_left = ramify_timer_left,
    .record = ramify_record,
    .log = ramify_log,
    .metric = ramify_metric,
    .observe = ramify_observe,
    .level = ramify_level,
    .stop = ramify_stop,
    .fail = ramify_fail,
    .drop = ramify_drop,
    .crash = crash_now,
    .postpone = crash_postpone,
    .decide = ramify_decide,
    .decide_indexed = ramify_decide_indexed,
    .chosen = ramify_chosen,
    .chosen_indexed = ramify_chosen_indexed,
    .split = ramify_split,
    .retire = ramify_retire,
    .place = ramify_place,
    .set_velocity = ramify_set_velocity,
    .position = ramify_position,
    .publish = ramify_publish,
    .publish_to = ramify_publish_to,
    .heap = &kernel_heap,
    .perform = stage_perform,
    .witness = witness,
};

static void on_init(ramify_lp *lp, void *state)
{
    behaviour_init(actor_for(&kernel, ramify_data(lp), lp), state);
}

static void on_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct actor actor = actor_for(&kernel, ramify_data(lp), lp);
    if (actor.id < ramify_lps(lp) / 2) {
        network_spend(actor.blueprint->work);
    }
    network_spend(actor.blueprint->event_cost);
    behaviour_event(actor, state, event);
}

static void on_finish(ramify_lp *lp, const void *state)
{
    behaviour_finish(actor_for(&kernel, ramify_data(lp), lp), state);
}

static void on_save(const void *data, bool restoring)
{
    (void)restoring;
    network_spend(((const struct blueprint *)data)->save_cost);
}

static const ramify_type types[KIND_COUNT + 1] = {
    {"small", SMALL_BYTES, on_init, on_event, on_finish, 0},
    {"heap", HEAP_BYTES, on_init, on_event, on_finish, 0},
    {"large", sizeof(struct state), on_init, on_event, on_finish, 0},
    {"small-decider", SMALL_BYTES, on_init, on_event, on_finish, RAMIFY_DECIDES},
    {"heap-decider", HEAP_BYTES, on_init, on_event, on_finish, RAMIFY_DECIDES},
    {"large-decider", sizeof(struct state), on_init, on_event, on_finish, RAMIFY_DECIDES},
    {"irreversible", HEAP_BYTES, on_init, on_event, on_finish, RAMIFY_IRREVERSIBLE},
    {"bare", 0, NULL, on_event, NULL, 0},
    {0}};

static int type_of(const void *data, ramify_id id)
{
    const struct role *role = &((const struct blueprint *)data)->roles[id];
    return (int)role->kind + (role->decides ? KIND_TWINS : 0);
}

static void declare_links(ramify_setup *setup, const void *data, ramify_id id)
{
    const struct blueprint *blueprint = data;
    const struct role *role = &blueprint->roles[id];
    for (int i = 0; i < role->link_count; i++) {
        ramify_link(setup, role->links[i].to, blueprint_units(blueprint, role->links[i].lookahead));
    }
}

static void set_up(ramify_setup *setup)
{
    ramify_set_data(setup, current);
    ramify_set_lps(setup, current->lps);
    ramify_set_lookahead(setup, blueprint_units(current, current->lookahead));
    if (current->stop.odds) {
        ramify_set_stop_notice(setup, blueprint_units(current, current->notice));
    }
    if (current->split_count) {
        ramify_allow_copies(setup);
    }
    if (current->space.dimensions) {
        ramify_set_space(setup, current->space.dimensions, current->space.top_speed);
    }
    for (int i = 0; i < current->decision_count; i++) {
        const struct variable *variable = &current->variables[current->decisions[i].first];
        bool numbered = strcmp(variable->labels[0], "0") == 0;
        ramify_add_decision(setup, current->decisions[i].name, variable->count,
                            numbered ? NULL : variable->labels);
        if (variable->chances[0] > 0) {
            ramify_set_chances(setup, i, variable->chances);
        }
    }
}

ramify_model random_model(const struct blueprint *blueprint)
{
    current = blueprint;
    memset(witnesses, 0, sizeof witnesses);
    return (ramify_model){
        .name = "random",
        .summary = "A random model, for comparison with the reference simulator.",
        .parameters = knob_parameters,
        .types = types,
        .tables = behaviour_tables,
        .setup = set_up,
        .type_of = type_of,
        .links = blueprint->linked ? declare_links : NULL,
        .on_save = blueprint->save_cost ? on_save : NULL,
        .ticks_per_unit = blueprint->ticks_per_unit,
    };
}

const uint64_t *random_model_witnesses(void)
{
    return witnesses;
}
