#include "kernel/engine/lifetime.h"

#include <stdlib.h>

#include "kernel/engine/alarms.h"
#include "kernel/engine/bundle.h"
#include "kernel/engine/emit.h"
#include "kernel/engine/memory_guard.h"
#include "kernel/engine/rollback.h"
#include "kernel/engine/route.h"
#include "kernel/engine/step.h"
#include "kernel/engine/streaming.h"
#include "kernel/lp/guarded.h"
#include "kernel/model/sets.h"

void engine_init(struct engine *engine, size_t memory_cap, bool checks)
{
    struct rounds *rounds = &engine->time->rounds;
    int copies = mode_copies(engine->time->mode);
    engine->directory.part = engine->wire->transport->rank / copies;
    engine->directory.parts = engine->wire->transport->size / copies;
    engine->memory = (struct memory_guard){.cap = memory_cap, .threshold = memory_cap / 2};
    engine->memory.pressure_flag = round_add_flag(rounds);
    engine->memory.draining_flag = round_add_flag(rounds);
    streaming_init(engine);
    engine->event_frame = wire_register(engine->wire, FRAME_OF_DATA, route_receive, engine);
    engine->bundle_frame = wire_register(engine->wire, FRAME_OF_CONTROL, bundle_receive, engine);
    struct lender *lender = guarded_lender(checks);
    engine->plain_until = lender ? 0 : TIME_NEVER;
    engine->families_from = engine->speculates_until = TIME_NEVER;
    engine->handler = (ramify_lp){.model = engine->model,
                                  .links = &engine->links,
                                  .pool = engine->pool,
                                  .console = engine->console,
                                  .sample_queue = &engine->output->totals.metrics.waiting,
                                  .memory_cap = memory_cap,
                                  .checks = checks,
                                  .lender = lender,
                                  .safe = &engine->time->safe,
                                  .fast_runs = &engine->plain};
}

void engine_place_lps(struct engine *engine, struct partition *partition)
{
    const struct model *model = engine->model;
    const struct sync_mode *mode = engine->time->mode;
    engine->types = model->types;
    pending_init(&engine->pending, model_salt(model));
    engine->numbers = model->numbers;
    if (engine->assignment->order.task == TASK_BATCH) {
        links_init(&engine->links, model);
        directory_build(&engine->directory, &engine->links, partition, engine->memory.cap);
        engine_survey_links(engine);
    }
    engine->prefetches_more = engine->links.rows || engine->directory.stride != CACHE_LINE;
    handler_init(&engine->handler);

    size_t largest = 0;
    for (int type = 0; type < model->type_count; type++)
        largest = MAX(largest, model->types[type].state_bytes);
    engine->snapshots = (struct snapshots){model, engine->wire->transport, &engine->counts,
                                           .largest = (double)largest / COPIED_PER_NANOSECOND};
    engine->throttle =
        (struct throttle){&engine->counts, .has_partner = mode_copies(mode) > 1,
                          .speculates = mode->speculates || !engine_is_primary(engine)};
    throttle_init(&engine->throttle, engine->time->reach.least, largest, engine->memory.cap);
    flow_init(&engine->flow, engine->memory.cap, engine->wire->transport->size);
}

/* Runs an LP's init or finish handler at this time, in these scenarios. */
static void visit(struct engine *engine, ramify_id id, enum role role, ramify_time time, set_id set)
{
    ramify_lp *handler = &engine->handler;
    struct physical_lp *lp = directory_find(&engine->directory, id);
    struct event stand_in = {.time = time, .to = id, .set = set};
    handler_set_role(handler, role);
    handler_take(handler, &stand_in, SET_ALL);
    handler->speculative = false;
    if (engine->hooks.families.owner) {
        engine->hooks.families.run(engine->hooks.families.owner, lp, &stand_in, 1);
    } else {
        handler_call(handler, lp->single, NULL);
        engine_emit(engine);
    }
    alarms_settle(engine);
    handler_set_role(handler, ROLE_EVENT);
}

void engine_start_lps(struct engine *engine)
{
    const struct directory *directory = &engine->directory;
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        ramify_id id = directory_id(directory, slot);
        physical_create(engine->model, engine->pool, directory_slot(directory, slot),
                        directory_room(directory), id);
        visit(engine, id, ROLE_INIT, 0, SET_ALL);
        if (engine->hooks.families.owner &&
            engine->hooks.families.is_crowded(engine->hooks.families.owner))
            return;
        if (UNLIKELY(engine_memory(engine) > engine->memory.cap)) {
            memory_guard_fail(engine);
            return;
        }
    }
    engine_publish_endings(engine);
}

static bool tally_pending(void *context, const struct event *event)
{
    struct output *output = context;
    totals_tally(&output->totals, set_of_any_copy(output->model, event->set))->pending +=
        !(event->form & FORM_ANTI);
    return false;
}

static void tally_member(struct engine *engine, const struct member *member, ramify_id id)
{
    struct totals *totals = &engine->output->totals;
    uint32_t timers = agenda_count(timers_of(member->self));
    totals_tally(totals, member->set)->digest += virtual_digest(engine->model, member->self, id);
    if (timers)
        totals_tally(totals, set_of_any_copy(engine->model, member->set))->pending += timers;
}

static void tally_final_states(struct engine *engine)
{
    const struct directory *directory = &engine->directory;
    engine_tidy(engine);
    pending_sift(&engine->pending, tally_pending, engine->output);
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        struct physical_lp *lp = directory_slot(directory, slot);
        struct member lone;
        uint32_t count;
        const struct member *members = physical_members(lp, &lone, &count);
        for (uint32_t i = 0; lp->occupied && i < count; i++)
            tally_member(engine, &members[i], directory_id(directory, slot));
    }
}

static void visit_all(struct engine *engine, ramify_time time, set_id set)
{
    const struct directory *directory = &engine->directory;
    for (uint32_t slot = 0; set != SET_NONE && slot < directory->used; slot++) {
        const struct physical_lp *lp = directory_slot(directory, slot);
        if (lp->occupied && engine->model->declared->types[lp->type].finish)
            visit(engine, directory_id(directory, slot), ROLE_FINISH, time, set);
    }
}

/* Scenarios that stopped at different times finish apart, since a handler can ask for the time. */
void engine_finish_lps(struct engine *engine)
{
    struct endings *endings = &engine->output->endings;
    tally_final_states(engine);
    /* Failed finish handlers on other ranks do not count, since one here could come before them. */
    engine->failed_before_finish = SET_NONE;
    for (size_t i = 0; i < endings->known.count; i++) {
        const struct effect *ending = endings->known.items[i];
        if (ending->kind != EFFECT_STOP && ending->place.depth != DEPTH_OF_FINISH)
            engine->failed_before_finish =
                set_unite(engine->model, engine->failed_before_finish, ending->set);
    }
    metrics_settle(&engine->output->totals.metrics, endings, TIME_NEVER);
    set_id left = set_subtract(engine->model, SET_ALL, engine->failed_before_finish);
    for (size_t i = 0; i < endings->cutoffs.count; i++) {
        struct cutoff cutoff = endings->cutoffs.items[i];
        if (cutoff.time > engine->model->end)
            break;
        visit_all(engine, cutoff.time, set_intersect(engine->model, left, cutoff.stopped));
        left = set_subtract(engine->model, left, cutoff.stopped);
    }
    visit_all(engine, engine->model->end, left);
    engine_publish_endings(engine);
}

void engine_release(struct engine *engine)
{
    /* This frees what the history holds. The output that it commits to is never read again. */
    output_end_events(engine->output);
    fossils_collect(engine, VTIME_NEVER);
    for (size_t i = 0; i < engine->proposals.count; i++)
        free(engine->proposals.items[i].effect);
    free(engine->proposals.items);
    streaming_release(engine);
    buffer_release(&engine->history.log);
    event_list_release(engine->pool, &engine->held);
    free(engine->crashes.items);
    free(engine->orphans.items);
    free(engine->same_key.items);
    agenda_destroy(engine->pool, engine->alarms.agenda);
    pending_release(&engine->pending, engine->pool);
    directory_release(&engine->directory, engine->model, engine->pool);
    links_release(&engine->links);
    handler_release(&engine->handler);
}
