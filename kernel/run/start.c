#include "kernel/run/start.h"

#include <inttypes.h>
#include <sys/stat.h>

#include "kernel/engine/lifetime.h"
#include "kernel/run/features.h"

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
        if ((rank->assignment.order.task == TASK_BATCH || feature->type->needs_no_lps) &&
            (feature->active = feature->type->attach(feature))) {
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
    if (!wire_is_first(&rank->wire)) {
        if (files->records == RECORDS_PARTS)
            destination_name_part(files, &rank->output, rank->number);
        return;
    }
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

static void extend_model(struct rank *rank)
{
    EACH_FEATURE (feature, rank->settings.features, extend)
        feature->type->extend(feature, &rank->model);
    model_check_warmup(&rank->model);
}

/* A run without LPs needs no more than rounds, and numbers its ranks as the study does. */
static void choose_mode(struct rank *rank)
{
    static const struct sync_mode rounds_only = {.name = "rounds"};
    const struct order *order = &rank->assignment.order;
    const struct sync_mode *mode =
        rank->settings.mode_given ? rank->settings.mode : mode_by_default(order->team.size);
    rank->time.mode = mode = order->task == TASK_BATCH ? mode : &rounds_only;
    if (!mode->pair_ranks)
        return;
    if (rank->pairs.team.first != order->team.first || rank->pairs.team.size != order->team.size)
        rank->pairs.transport = mode->pair_ranks(rank->wire.transport, &rank->setup);
    rank->pairs.team = order->team;
    rank->wire.transport = rank->pairs.transport;
}

static void place_lps(struct rank *rank)
{
    struct partition *partition = &rank->settings.partition;
    EACH_FEATURE (feature, rank->settings.features, configure)
        feature->type->configure(feature);
    time_configure(&rank->time);
    activity_begin(rank->console.activity, "placing its LPs by --partition %s", partition->how);
    partition->is_kept = rank->model.sets.owner || !rank->assignment.order.alone;
    engine_place_lps(&rank->engine, partition);
    activity_begin(rank->console.activity, "in set-up");
    attach_features(rank);
}

/* A study that is known to have several batches first only agrees on the model. A saved run's
 * options come back in `prepare`, and set-up may choose the replications, so this is asked
 * again after each. */
static void check_for_batches(struct rank *rank)
{
    if (rank->model.settings.replications > 1 || rank->settings.teams > 1)
        assignment_open_only(&rank->assignment);
}

/* Whether the study may choose teams: no option says how all the ranks are to work together, and no
 * event has an effect that must not come twice. */
static bool is_flexible(const struct rank *rank)
{
    const struct settings *settings = &rank->settings;
    bool flexible = !settings->teams && !settings->mode_given && !settings->partition_given;
    for (const struct feature *feature = settings->features; feature; feature = feature->next)
        flexible &= !feature->needs_all_ranks;
    return flexible && !rank->model.irreversible;
}

static void prepare_survival(struct rank *rank)
{
    const struct transport *transport = rank->wire.transport;
    /* The options have been checked against the ranks that were launched. */
    rank->options.ranks = transport->size;
    if (transport->lost)
        settings_shrink(&rank->settings, transport->size);
    if (transport->lifeline)
        rank->assignment.survival.store->room = memory_cap(rank) / BUFFER_SHARE;
    else if (rank->settings.survive && transport->size > 1)
        ramify_refuse(&rank->setup,
                      "--survive must be known before MPI starts; give it to every rank, on the "
                      "command line of a program that calls ramify_main(), and if that program "
                      "starts MPI itself, ask for MPI_THREAD_SERIALIZED");
}

static void check_survival(struct rank *rank)
{
    if (rank->settings.survive && rank->model.irreversible)
        ramify_refuse(&rank->setup, "--survive would run an irreversible LP's events again after a "
                                    "loss; leave it out, and use --checkpoint");
}

static void build(struct rank *rank)
{
    struct settings *settings = &rank->settings;
    activity_begin(rank->console.activity, "in set-up");
    prepare_survival(rank);
    rank->model.settings = settings->model;
    rank->output.baseline = &settings->baseline;
    check_for_batches(rank);
    choose_mode(rank);
    rank->output.keeps_records = settings->files.folder;
    rank->output.stream.records_stay = settings->files.folder
                                           ? settings->files.records == RECORDS_PARTS
                                           : settings_saves_in(settings) != NULL;
    rank->store.room = memory_cap(rank) / BUFFER_SHARE;
    output_set_room(&rank->output, rank->store.room);
    engine_init(&rank->engine, memory_cap(rank), settings->check);
    for (struct feature *feature = settings->features; feature; feature = feature->next)
        feature->engine = &rank->engine;

    EACH_FEATURE (feature, settings->features, prepare)
        feature->type->prepare(feature, &rank->model);
    settings->files.singles[SINGLE_TRACE].name = rank->output.trace.file;
    check_for_batches(rank);
    prepare_results(rank);
    rank->unbuilt = rank->model;
    build_model(rank);
    check_survival(rank);
    check_for_batches(rank);
    if (settings->files.folder && settings->files.table_count < rank->model.table_count)
        prepare_results(rank);
    writer_expect(&rank->writer, NULL, 0);
    extend_model(rank);
    rank->first_model = rank->model;
    rank->assignment.order.flexible = is_flexible(rank);
    place_lps(rank);
    /* The links callback is a part of set-up too. */
    rank->first_model.reads_seed = rank->model.reads_seed;
    if (rank->output.keeps_records && rank->model.table_count)
        spool_prepare(&rank->output.spools[LINES_OF_RECORDS], &rank->setup);
}

static bool has_same_tables(const struct model *a, const struct model *b)
{
    bool same = a->table_count == b->table_count;
    for (int i = 0; same && i < a->table_count; i++)
        same = strcmp(a->declared->tables[i].name, b->declared->tables[i].name) == 0 &&
               strcmp(a->declared->tables[i].columns, b->declared->tables[i].columns) == 0;
    return same;
}

/* The first seed's model stays, since the report speaks of it. */
static void use_seed(struct rank *rank, uint32_t replication)
{
    const struct model *first = &rank->first_model;
    uint64_t seed = first->settings.seed + replication;
    if (first->reads_seed && seed != rank->model.settings.seed) {
        partition_forget(&rank->settings.partition, rank->model.setup);
        setup_release(&rank->reseeded);
        rank->model = *first;
    }
    bool rebuilds = first->reads_seed && seed != rank->model.settings.seed;
    rank->model.settings.seed = seed;
    if (!rebuilds)
        return;
    rank->unbuilt.settings = rank->model.settings;
    rank->model = rank->unbuilt;
    rank->model.setup = &rank->reseeded;
    build_model(rank);
    rank->model.warmup = first->warmup;
    if (!has_same_tables(first, &rank->model))
        ramify_refuse(rank->model.setup, "set-up adds other tables than with the first seed, so "
                                         "their rows cannot share files; make a run for each seed");
    extend_model(rank);
}

static void build_again(struct rank *rank)
{
    use_seed(rank, rank->assignment.order.replication);
    engine_init(&rank->engine, memory_cap(rank), rank->settings.check);
    place_lps(rank);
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

void start_again(struct rank *rank)
{
    rank->reseeded.model = &rank->model;
    /* Even a rank with an error must number the team as the others do, to tell them of it. */
    choose_mode(rank);
    if (setjmp(rank->setup.escape))
        console_abort(&rank->console, STATUS_USAGE, "%s", rank->setup.refusal);
    else if (setjmp(rank->reseeded.escape))
        console_abort(&rank->console, STATUS_USAGE, "with the seed %" PRIu64 ": %s",
                      rank->model.settings.seed, rank->reseeded.refusal);
    else if (!rank->console.error)
        build_again(rank);
    activity_end(rank->console.activity);
}

/* The LPs alone should fill no more than a quarter of each rank's memory. */
static int least_ranks(const struct rank *rank)
{
    enum { SAMPLED_LPS = 256, SHARE_OF_LPS = 4 };
    const struct model *model = &rank->model;
    uint32_t samples = MIN(model->lps, SAMPLED_LPS);
    double bytes = 0;
    for (uint64_t i = 0; i < samples; i++) {
        int type = model_type_of(model, (ramify_id)(i * model->lps / samples));
        bytes += type >= 0 && type < model->type_count ? (double)virtual_size(model, type) : 0;
    }
    bytes *= (double)model->lps / samples;
    return 1 + (int)MIN(SHARE_OF_LPS * bytes / (double)memory_cap(rank), INT32_MAX / 2);
}

struct charter start_charter(const struct rank *rank)
{
    const struct settings *settings = &rank->settings;
    struct charter charter = {.replications = MAX(rank->model.settings.replications, 1),
                              .teams = (int)MAX(settings->teams, 1),
                              .copies = mode_copies(settings->mode),
                              .flexible = is_flexible(rank),
                              .least_ranks = least_ranks(rank),
                              .memory_cap = memory_cap(rank),
                              .end = rank->model.end,
                              .saves = settings_saves_in(settings)};
    for (const struct feature *feature = settings->features; feature; feature = feature->next)
        charter.saves_every = MAX(charter.saves_every, feature->saves_every);
    return charter;
}

void start_withdraw(struct rank *rank)
{
    destination_restore(&rank->settings.files);
    claims_withdraw(&rank->output.claims);
}
