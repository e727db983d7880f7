#include "kernel/engine/engine.h"

void engine_add_hooks(struct engine *engine, struct hooks hooks)
{
    if (hooks.families.owner)
        engine->hooks.families = hooks.families;
    if (hooks.publications.owner)
        engine->hooks.publications = hooks.publications;
    if (hooks.groups.owner)
        engine->hooks.groups = hooks.groups;
    if (hooks.routing.owner)
        engine->hooks.routing = hooks.routing;
}

void engine_allow_moves(struct engine *engine)
{
    engine->directory.movable = true;
}

void engine_limit_lead(struct engine *engine, uint64_t nanoseconds)
{
    engine->flow.most_lead = nanoseconds;
}

void engine_keep_speculation(struct engine *engine)
{
    engine->memory.keeps_speculation = true;
}

void engine_charge_memory(struct engine *engine, ptrdiff_t bytes)
{
    engine->memory.extra += (size_t)bytes;
}

void engine_use_families_from(struct engine *engine, ramify_time time)
{
    engine->plain_until = MIN(engine->plain_until, time);
    engine->families_from = MIN(engine->families_from, time);
}

void engine_observe(struct engine *engine, struct observer observer, ramify_time from)
{
    engine->handler.observer = observer;
    engine->handler.is_watched = true;
    engine->plain_until = MIN(engine->plain_until, from);
}

void engine_limit_speculation(struct engine *engine, ramify_time time)
{
    engine->speculates_until = time;
}

void engine_use_numbers(struct engine *engine, const double *numbers)
{
    engine->numbers = numbers;
    handler_use_numbers(&engine->handler, numbers);
}

void engine_await_endings(struct engine *engine, struct physical_lp *lp, ramify_time tick)
{
    lp->caution = MAX(lp->caution, CAUTION_HOLD);
    engine->flow.barrier = tick + 1;
    engine->interrupted = true;
    time_request_round(engine->time);
}

void engine_interrupt(struct engine *engine)
{
    engine->interrupted = true;
}

void engine_step_singly(struct engine *engine, bool wanted)
{
    engine->single_step = wanted;
}

void engine_finish_tick(struct engine *engine, bool wanted)
{
    engine->finishes_tick = wanted;
}

/* `least` maps each part that is reached so far to its least lookahead, plus 1. */
static void reach_part(struct reach *reach, struct map *least, int part, ramify_time lookahead)
{
    uint64_t known = map_get(least, (uint64_t)part);
    if (!known)
        APPEND(&reach->linked)->to = (ramify_id)part;
    if (!known || (uint64_t)lookahead < known - 1)
        map_set(least, (uint64_t)part, (uint64_t)lookahead + 1);
    reach->least = MIN(reach->least, lookahead);
}

void engine_survey_links(struct engine *engine)
{
    const struct model *model = engine->model;
    const struct directory *directory = &engine->directory;
    struct links *links = &engine->links;
    /* All rows are loaded before anything is allocated, since the model's callback may refuse. */
    for (uint32_t slot = 0; links->rows && slot < directory->used; slot++)
        links_load(links, directory_id(directory, slot));
    bool everyone = (!links->rows || model->dimensions) && directory->residents &&
                    directory->residents < model->lps;
    struct reach reach = {directory->part, directory->parts,
                          everyone,        everyone ? model->lookahead : TIME_NEVER,
                          links->least,    {0}};
    struct map least = {0};
    for (uint32_t slot = 0; links->rows && directory->parts > 1 && slot < directory->used; slot++) {
        ramify_id id = directory_id(directory, slot);
        struct link_list row = links_from(links, id);
        for (size_t i = 0; i < row.count && directory_is_local(directory, id); i++)
            if (!directory_is_local(directory, row.items[i].to))
                reach_part(&reach, &least, directory_owner(directory, row.items[i].to),
                           row.items[i].lookahead);
    }
    for (size_t i = 0; i < reach.linked.count; i++)
        reach.linked.items[i].lookahead =
            (ramify_time)(map_get(&least, reach.linked.items[i].to) - 1);
    map_release(&least);
    time_set_reach(engine->time, reach);
}

void engine_release_held(struct engine *engine, struct vtime before)
{
    struct event_list *held = &engine->held;
    while (held->count && vtime_before(event_vtime(held->items), before)) {
        pending_push(&engine->pending, held->items);
        event_heap_pop(held, engine->pending.salt);
    }
}

void engine_purge_orphans(struct engine *engine)
{
    struct event_list *orphans = &engine->orphans;
    for (size_t i = orphans->count; i--;)
        if (vtime_before(event_vtime(&orphans->items[i]), engine->time->safe))
            orphans->items[i] = orphans->items[--orphans->count];
}

void engine_gather(struct engine *engine)
{
    struct event_list *orphans = &engine->orphans;
    engine_release_held(engine, VTIME_NEVER);
    engine_purge_orphans(engine);
    while (orphans->count)
        pending_push(&engine->pending, &orphans->items[--orphans->count]);
}

void engine_tidy(struct engine *engine)
{
    engine_gather(engine);
    pending_annihilate(&engine->pending, engine->pool);
}

struct vtime engine_floor(const struct engine *engine)
{
    struct vtime next = engine_next(engine);
    return engine->proposals.count ? vtime_min(next, proposals_floor(&engine->proposals)) : next;
}

size_t engine_memory(const struct engine *engine)
{
    return (engine->pending.count + engine->held.count) * sizeof(struct event) +
           engine->pool->used + history_bytes(&engine->history) +
           directory_bytes(&engine->directory) + engine->links.stored.count * sizeof(struct link) +
           output_spool_memory(engine->output) + metrics_bytes(&engine->output->totals.metrics) +
           engine->memory.extra;
}

int engine_group_of(const struct engine *engine, int member)
{
    return engine->hooks.groups.owner
               ? engine->hooks.groups.group_of(engine->hooks.groups.owner, member)
               : 0;
}
