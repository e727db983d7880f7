#include "kernel/run/start.h"

#include <sys/stat.h>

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

static void parse(struct rank *rank, int argc, char **argv)
{
    struct activity *activity = rank->console.activity;
    model_check(&rank->model);
    activity_begin(activity, "reading its options; if --config names a pipe, start the program "
                             "that writes it");
    activity_awaits_pipe(activity);
    if (!settings_parse(&rank->settings, &rank->options, argc, argv,
                        wire_is_first(&rank->wire) ? rank->console.out : NULL))
        rank->time.phase = PHASE_DONE;
    activity_set_patience(activity, rank->settings.watchdog);
}

/* This comes before the model's set-up, which may take long, crash or be killed. It comes
 * again afterwards for any tables that set-up has added. */
static void prepare_results(struct rank *rank)
{
    struct destination *files = &rank->settings.files;
    activity_begin(rank->console.activity, "preparing the places of --output and --stats");
    destination_prepare(files, &rank->output, &rank->options);
    tables_try(&rank->output, files);
    destination_clear(files, &rank->output);
}

static void build_model(struct rank *rank)
{
    struct activity *activity = rank->console.activity;
    const struct options *options = &rank->options;
    struct stat status;
    activity_begin(activity, "in the model's setup()");
    for (int i = 0; i < options->input_count; i++)
        if (stat(options->inputs[i].path, &status) == 0 && !S_ISREG(status.st_mode)) {
            activity_begin(activity,
                           "in set-up, which reads --%s from the pipe or device %s; check that "
                           "something writes to it",
                           options->inputs[i].option, options->inputs[i].path);
            activity_awaits_pipe(activity);
            break;
        }
    model_build(&rank->model);
}

static void build(struct rank *rank)
{
    struct settings *settings = &rank->settings;
    activity_begin(rank->console.activity, "in set-up");
    if (settings->mode->pair_ranks)
        rank->wire.transport = settings->mode->pair_ranks(rank->wire.transport, &rank->setup);
    rank->time.mode = settings->mode;
    rank->model.settings = settings->model;
    rank->output.baseline = &settings->baseline;
    rank->output.keeps_records = settings->files.folder;
    rank->store.room = memory_cap(rank) / BUFFER_SHARE;
    rank->output.spool.room = memory_cap(rank) / BUFFER_SHARE;
    engine_init(&rank->engine, memory_cap(rank), settings->check);
    for (struct feature *feature = settings->features; feature; feature = feature->next)
        feature->engine = &rank->engine;

    EACH_FEATURE (feature, settings->features, prepare)
        feature->type->prepare(feature, &rank->model);
    if (wire_is_first(&rank->wire))
        prepare_results(rank);
    build_model(rank);
    if (settings->files.folder && wire_is_first(&rank->wire) &&
        settings->files.table_count < rank->model.table_count)
        prepare_results(rank);
    EACH_FEATURE (feature, settings->features, extend)
        feature->type->extend(feature, &rank->model);
    model_check_warmup(&rank->model);
    time_configure(&rank->time);
    activity_begin(rank->console.activity, "placing its LPs by --partition %s",
                   settings->partition);
    engine_place_lps(&rank->engine, settings->partition);
    activity_begin(rank->console.activity, "in set-up");
    attach_features(rank);
    if (rank->output.keeps_records && rank->model.table_count)
        spool_prepare(&rank->output.spool, &rank->setup);
}

static bool parse_on_trial(struct model *model, int argc, char **argv)
{
    struct settings settings;
    struct options options = {model->setup, model->declared, .ranks = 0};
    if (setjmp(model->setup->escape))
        return false;
    model_check(model);
    return settings_parse(&settings, &options, argc, argv, NULL) && settings_saves_in(&settings);
}

bool start_would_save(const ramify_model *model, int argc, char **argv)
{
    struct model checked = {.declared = model};
    ramify_setup setup = {.model = &checked};
    checked.setup = &setup;
    bool saves = parse_on_trial(&checked, argc, argv);
    setup_release(&setup);
    return saves;
}

void start_parse(struct rank *rank, int argc, char **argv)
{
    if (setjmp(rank->setup.escape))
        console_abort(&rank->console, STATUS_USAGE, "%s", rank->setup.refusal);
    else
        parse(rank, argc, argv);
}

void start_set_up(struct rank *rank)
{
    if (setjmp(rank->setup.escape))
        console_abort(&rank->console, STATUS_USAGE, "%s", rank->setup.refusal);
    else if (!rank->console.error && rank->time.phase != PHASE_DONE)
        build(rank);
    activity_end(rank->console.activity);
}

void start_withdraw(struct rank *rank)
{
    destination_restore(&rank->settings.files);
    claims_withdraw(&rank->output.claims);
}
