#include "kernel/run/start.h"

#include "kernel/engine/lifetime.h"

static size_t memory_cap(const struct rank *rank)
{
    uint64_t share = rank->wire.transport->memory;
    if (rank->settings.memory)
        return rank->settings.memory;
    /* The last quarter is for MPI, the model's own data, and sorting. */
    return share ? share / 4 * 3 : SIZE_MAX;
}

static void attach_features(struct rank *rank)
{
    struct feature **last = &rank->active;
    EACH_FEATURE (feature, rank->settings.features, attach)
        if ((feature->active = feature->type->attach(feature))) {
            *last = feature;
            last = &feature->next_active;
        }
}

static void build(struct rank *rank, int argc, char **argv)
{
    struct settings *settings = &rank->settings;
    model_check(&rank->model);
    if (!settings_parse(settings, &rank->options, argc, argv,
                        wire_is_first(&rank->wire) ? rank->console.out : NULL)) {
        rank->time.phase = PHASE_DONE;
        return;
    }
    if (settings->mode->pair_ranks)
        rank->wire.transport = settings->mode->pair_ranks(rank->wire.transport, &rank->setup);
    rank->time.mode = settings->mode;
    rank->model.settings = settings->model;
    rank->output.keeps_records = settings->files.folder;
    rank->output.spool.room = memory_cap(rank) / BUFFER_SHARE;
    engine_init(&rank->engine, memory_cap(rank), settings->check);
    for (struct feature *feature = settings->features; feature; feature = feature->next)
        feature->engine = &rank->engine;

    EACH_FEATURE (feature, settings->features, prepare)
        feature->type->prepare(feature, &rank->model);
    model_build(&rank->model);
    EACH_FEATURE (feature, settings->features, extend)
        feature->type->extend(feature, &rank->model);
    time_configure(&rank->time);
    engine_place_lps(&rank->engine, settings->partition);
    attach_features(rank);
    if (wire_is_first(&rank->wire))
        tables_prepare(&rank->model, &rank->options, settings->files);
}

void start_set_up(struct rank *rank, int argc, char **argv)
{
    if (setjmp(rank->setup.escape))
        console_abort(&rank->console, STATUS_USAGE, "%s", rank->setup.refusal);
    else
        build(rank, argc, argv);
}
