/* A rank from its opening to its end, through one run after another. */
#include "kernel/run/rank.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/engine/lifetime.h"
#include "kernel/lp/containment.h"
#include "kernel/run/finish.h"
#include "kernel/run/report.h"
#include "kernel/run/start.h"

static void open_run(struct rank *rank, struct transport *transport)
{
    rank->wire = (struct wire){transport, &rank->console, &rank->model, &rank->pool,
                               .colouring.earliest = VTIME_NEVER};
    time_init(&rank->time, &rank->wire, &rank->model);
    rank->engine = (struct engine){.assignment = &rank->assignment,
                                   .pool = &rank->pool,
                                   .console = &rank->console,
                                   .model = &rank->model,
                                   .wire = &rank->wire,
                                   .time = &rank->time,
                                   .output = &rank->output};
    finish_init(rank);
}

static void close_run(struct rank *rank)
{
    handler_watch_draws(NULL);
    containment_watch(NULL);
    finish_release(&rank->finish);
    engine_release(&rank->engine);
    for (struct feature *feature = rank->settings.features; feature; feature = feature->next) {
        const struct feature_type *type = feature->type;
        if (feature->engine && type->destroy)
            type->destroy(feature);
        memset((char *)feature + type->lasting, 0, type->size - type->lasting);
        feature->next_active = NULL;
        feature->active = feature->supplies_lps = feature->postpones_end = false;
        feature->stops_run = feature->leaves_run = false;
    }
    time_release(&rank->time);
    wire_release(&rank->wire);
    rank->active = NULL;
    rank->time = (struct timekeeper){0};
    rank->standstill = (struct standstill){0};
    rank->finish = (struct finish){0};
}

struct rank *rank_open(const ramify_model *model, int argc, char **argv,
                       struct transport *transport, FILE *out, FILE *err, struct activity *activity)
{
    struct rank *rank = memory_zeroed(1, sizeof *rank);
    rank->console = (struct console){model->name ? model->name : "model", .out = out, .err = err,
                                     .activity = activity};
    rank->program = argc ? argv[0] : model->name;
    rank->number = transport->rank;
    rank->setup.model = &rank->model;
    rank->model = (struct model){.declared = model, .setup = &rank->setup};
    rank->options =
        (struct options){&rank->setup, model, .ranks = transport->size + transport->lost};
    rank->assignment.order = (struct order){
        FIRST_RUN, TASK_BATCH, {0, transport->size}, .alone = true, .inherits = true};
    rank->store.console = &rank->console;
    rank->results.store = rank->assignment.depot.store = &rank->store;
    rank->figures = json_object();
    output_init(&rank->output, &rank->model, &rank->console);
    rank->writer = (struct writer){&rank->output, .to = &rank->settings.files};
    rank->output.writer = &rank->writer;
    rank->output.stream = (struct stream){transport->rank, .ranks = transport->size};
    rank->output.claims.launch = transport->lifeline ? transport->lifeline->job : 0;
    rank->output.claims.losses = (uint64_t)transport->lost;
    open_run(rank, transport);
    rank->created = rank->time.now;
    rank->opening = transport->opening;
    rank->settings.watchdog = DEFAULT_WATCHDOG_SECONDS;
    activity_set_patience(activity, DEFAULT_WATCHDOG_SECONDS);
    start_parse(rank, argc, argv);
    if (rank->time.phase == PHASE_DONE)
        assignment_conclude(&rank->assignment, RUN_ENDED_STUDY);
    return rank;
}

void rank_set_up(struct rank *rank)
{
    start_set_up(rank);
    progress_init(&rank->progress, &rank->engine, &rank->settings);
}

bool rank_offer_transport(struct rank *rank, struct transport *transport)
{
    bool is_only_run = rank->assignment.order.alone && !rank->model.sets.owner &&
                       !rank->assignment.survival.comeback && !rank->console.error;
    for (const struct feature *feature = rank->active; feature; feature = feature->next_active)
        is_only_run &= !feature->supplies_lps;
    /* Replicas talk through a layer of their own. */
    if (!is_only_run || rank->pairs.transport)
        return false;
    rank_use_transport(rank, transport);
    return true;
}

void rank_use_transport(struct rank *rank, struct transport *transport)
{
    rank->wire.transport = transport;
}

/* A run may end before the study has taken its last spare cut. */
static void drop_spare(struct survival *survival)
{
    if (survival->store)
        parcel_release(survival->store, &survival->spare.parcel);
    survival->spare = (struct spare){0};
}

void rank_restart(struct rank *rank, struct transport *transport)
{
    struct assignment *assignment = &rank->assignment;
    close_run(rank);
    output_clear(&rank->output);
    assignment->verdict = (struct verdict){0};
    drop_spare(&assignment->survival);
    assignment->bytes_read = assignment->bytes_kept = 0;
    open_run(rank, transport);
    start_again(rank);
}

bool rank_saves(const struct rank *rank)
{
    return settings_saves_in(&rank->settings);
}

int rank_status(const struct rank *rank)
{
    return rank->console.status;
}

const char *rank_statistics(struct rank *rank)
{
    return report_statistics(rank);
}

const char *rank_bare_statistics(const struct rank *rank)
{
    return rank->finish.statistics;
}

const struct results *rank_results(const struct rank *rank)
{
    return &rank->results;
}

struct assignment *rank_assignment(struct rank *rank)
{
    return &rank->assignment;
}

struct console *rank_console(struct rank *rank)
{
    return &rank->console;
}

struct charter rank_charter(const struct rank *rank)
{
    return start_charter(rank);
}

struct advance rank_advance(const struct rank *rank)
{
    const struct timekeeper *time = &rank->time;
    ramify_time gvt = MIN(time->gvt.time, time->limit);
    return (struct advance){gvt == TIME_NEVER ? time->rounds.last.reached : gvt,
                            time->rounds.last.executed, time->now};
}

bool rank_resumes(const struct rank *rank)
{
    return rank->time.resumed;
}

void rank_take_results(struct rank *rank, struct parcel *parcel)
{
    results_take(&rank->results, parcel);
}

struct progress *rank_progress(struct rank *rank)
{
    return &rank->progress;
}

const struct model *rank_first_model(const struct rank *rank)
{
    return &rank->first_model;
}

uint64_t rank_clock(const struct rank *rank)
{
    return rank->time.now;
}

bool rank_runs_events(const struct rank *rank)
{
    return rank->time.phase == PHASE_RUN;
}

bool rank_rests(const struct rank *rank)
{
    return rank->time.rests;
}

ramify_time rank_streamed(const struct rank *rank)
{
    return stream_fixed_until(rank->output.stream.written);
}

bool rank_draft(struct rank *rank, struct amendment *amendment)
{
    if (setjmp(amendment->setup->escape))
        return false;
    EACH_FEATURE (feature, rank->settings.features, draft)
        feature->type->draft(feature, &rank->first_model, amendment);
    return true;
}

void rank_amend(struct rank *rank, const char *argument)
{
    if (setjmp(rank->setup.escape)) {
        console_abort(&rank->console, STATUS_FAILED, "%s", rank->setup.refusal);
        return;
    }
    EACH_FEATURE (feature, rank->settings.features, amend)
        feature->type->amend(feature, &rank->model, argument);
    rank->first_model.sets = rank->model.sets;
}

void rank_destroy(struct rank *rank)
{
    close_run(rank);
    EACH_FEATURE (feature, rank->settings.features, close)
        feature->type->close(feature);
    free(rank->assignment.batch.items);
    depot_release(&rank->assignment.depot);
    parcel_release(&rank->store, &rank->assignment.fetched);
    parcel_release(&rank->store, &rank->assignment.results);
    parcel_release(&rank->store, &rank->assignment.control.census);
    drop_spare(&rank->assignment.survival);
    if (rank->assignment.survival.store)
        parcel_release(rank->assignment.survival.store, &rank->assignment.survival.transcript);
    results_release(&rank->results);
    store_release(&rank->store);
    writer_release(&rank->writer);
    output_release(&rank->output);
    json_decref(rank->progress.timeline.samples);
    json_decref(rank->figures);
    setup_release(&rank->reseeded);
    setup_release(&rank->setup);
    pool_release(&rank->pool);
    free(rank->console.error);
    free(rank->console.late_error);
    free(rank);
}
