#include "kernel/checkpoint/comeback.h"

#include "kernel/checkpoint/load.h"
#include "kernel/checkpoint/replay.h"
#include "kernel/checkpoint/restore.h"

void comeback_prepare(struct feature *feature, struct model *model, json_t **manifest)
{
    *manifest = json_loads(feature->engine->assignment->survival.comeback->manifest, 0, NULL);
    restore_options(feature, model, *manifest);
}

static void deposit(struct assignment *assignment)
{
    const struct comeback *comeback = assignment->survival.comeback;
    struct depot *depot = &assignment->depot;
    for (size_t i = 0; i < comeback->parts.count; i++)
        parcel_copy(depot->store, depot_at(depot, comeback->parts.items[i].id),
                    assignment->survival.store, &comeback->parts.items[i].parcel);
    if (comeback->backlog.left)
        parcel_add(depot->store, depot_at(depot, DEPOT_OF_BACKLOG), comeback->backlog.next,
                   comeback->backlog.left);
}

void comeback_load(struct engine *engine)
{
    struct assignment *assignment = engine->assignment;
    const struct comeback *comeback = assignment->survival.comeback;
    struct loader loader = {.engine = engine};
    activity_begin(engine->console->activity, "loading the cuts that a lost rank has left");
    time_resume(engine->time, comeback->gvt, comeback->reached);
    if (comeback->in_batches)
        assignment_open_only(assignment);
    if (assignment->order.task == TASK_OPEN)
        deposit(assignment);
    for (size_t i = 0; assignment->order.task == TASK_BATCH && i < comeback->parts.count; i++)
        load_parcel(&loader, assignment->survival.store, &comeback->parts.items[i].parcel);
    loader_release(&loader);
    replay_transcripts(engine);
    activity_end(engine->console->activity);
}
