#include "kernel/run/settings.h"

#include <strings.h>
#include <unistd.h>

#include "kernel/options/parse.h"
#include "kernel/run/features.h"

enum { MOST_MODES = 16 };

static void read_mode(struct options *options, const char *name, const char *text, void *field)
{
    const struct sync_mode *modes[2 * MOST_MODES];
    const char *names[2 * MOST_MODES + 1] = {NULL};
    int count = 0;
    for (const struct sync_mode *const *mode = MODES; *mode; mode++)
        modes[count++] = *mode;
    for (const struct feature_type *const *type = FEATURES; *type; type++)
        if ((*type)->mode)
            modes[count++] = (*type)->mode;
    for (int i = 0, next = count; i < count; i++) {
        names[i] = modes[i]->name;
        names[next] = modes[i]->other_name;
        modes[next] = modes[i];
        next += names[next] != NULL;
    }
    *(const struct sync_mode **)field = modes[option_word(options, name, text, names)];
}

static void read_seed(struct options *options, const char *name, const char *text, void *field)
{
    struct model_settings *model = field;
    option_seed(options, name, text, &model->seed);
    model->seed_given = true;
}

static void read_partition(struct options *options, const char *name, const char *text, void *field)
{
    static const char *const words[] = {"block", "cyclic", "graph", "an existing file", NULL};
    int word = 0;
    while (words[word + 1] && strcasecmp(text, words[word]) != 0)
        word++;
    if (!words[word + 1] && access(text, F_OK) != 0)
        option_word(options, name, text, words);
    *(const char **)field = words[word + 1] ? words[word] : option_input(options, name, text);
}

#define AT(field) offsetof(struct settings, field)
#define LEFT_OUT (OPTION_RESERVED | OPTION_NOT_IN_RERUN)

static const struct option_row option_table[] = {
    {SECTION_RUN, "sync", "MODE", read_mode, AT(mode), LEFT_OUT, MODES_HELP},
    {SECTION_RUN, "end", "T", option_positive, AT(model.end), OPTION_RESERVED,
     "End time in model units (default: the model's, else when no event is left)"},
    {SECTION_RUN, "warmup", "T", option_not_negative, AT(model.warmup), 0,
     "Leave what was measured before this time out of metrics, observations and the means of "
     "levels (default: 0)"},
    {SECTION_RUN, "seed", "N", read_seed, AT(model), OPTION_RESERVED,
     "Seed of all random streams (default: 1)"},
    {SECTION_RUN, "replications", "N", option_count, AT(model.replications), 0,
     "Run N seeds, from --seed on, as scenarios of one study"},
    {SECTION_RUN, "teams", "N", option_count, AT(teams), OPTION_NOT_IN_RERUN,
     "Divide the ranks into N teams that take different scenarios (default: the kernel chooses)"},
    {SECTION_RUN, "partition", "HOW", read_partition, AT(partition.how), LEFT_OUT,
     "Which rank gets each LP: block, cyclic, graph, or a file with one rank per LP (default: "
     "block)"},
    {SECTION_RUN, "memory", "SIZE", option_size, AT(memory), LEFT_OUT,
     "Memory cap per rank, such as 512M or 2G"},
    {SECTION_RESULTS, "stats", "FILE", option_text, AT(files.singles[SINGLE_STATISTICS].name),
     LEFT_OUT, "Write the run's statistics as JSON"},
    {SECTION_RESULTS, "summary", "FILE", option_text, AT(files.singles[SINGLE_SUMMARY].name),
     OPTION_NOT_IN_RERUN,
     "Write each scenario's means and differences from the baseline, with 95% intervals, as CSV"},
    {SECTION_RESULTS, "baseline", "NAME", baseline_read, AT(baseline), OPTION_NOT_IN_RERUN,
     "The scenario that the others are compared with (default: each decision's first choice)"},
    {SECTION_RESULTS, "output", "DIR", option_text, AT(files.folder), LEFT_OUT,
     "Write committed records as DIR/TABLE.csv"},
    {SECTION_RESULTS, "records", "HOW", destination_read_records, AT(files.records),
     OPTION_NOT_IN_RERUN,
     "What --output holds: all; changes, which has only the baseline's rows and how the others' "
     "differ; or parts, which each rank writes for itself (default: all)"},
    {SECTION_RESULTS, "progress", "S", option_positive, AT(progress), OPTION_RESERVED,
     "Seconds between progress lines"},
    {SECTION_RESULTS, "quiet", NULL, option_flag, AT(quiet), OPTION_RESERVED,
     "Print no progress and no summary"},
    {SECTION_CHECKPOINTS, "survive", NULL, option_flag, AT(survive), OPTION_NOT_IN_RERUN,
     "Keep recent cuts in other ranks' memory, and go on when a rank dies; Open MPI needs mpirun "
     "--enable-recovery"},
    {SECTION_CHECKPOINTS, "silence", "S", option_positive, AT(silence), OPTION_NOT_IN_RERUN,
     "Seconds of silence after which --survive goes on without a rank (default: 5)"},
    {SECTION_CHECKPOINTS, "cut-seconds", "S", option_positive, AT(cut_seconds), OPTION_NOT_IN_RERUN,
     "Seconds between the cuts of --survive (default: the kernel chooses by their cost)"},
    {SECTION_DEBUGGING, "check", NULL, option_flag, AT(check), OPTION_RESERVED,
     "Run each event twice, with the state moved, and name a handler that is not repeatable or "
     "overruns its memory"},
    {SECTION_DEBUGGING, "max-depth", "N", option_count, AT(model.max_depth), OPTION_RESERVED,
     "The longest chain of zero-delay events (default: 10000000)"},
    {SECTION_DEBUGGING, "watchdog", "S", option_positive, AT(watchdog), OPTION_RESERVED,
     "Seconds of standstill before a report of what each rank waits for (default: 60)"},
    {0}};

/* A trial has no ranks yet. */
static void check_teams(const struct options *options, const struct settings *settings)
{
    const struct sync_mode *mode = settings->mode;
    int ranks = options->ranks, teams = (int)settings->teams;
    if (mode->alone && ranks > MAX(teams, 1))
        option_refuse(options,
                      "--sync=%s runs on one rank, but there are %d; run it without a launcher, or "
                      "use --sync=hybrid",
                      mode->name, ranks);
    if (ranks % mode_copies(mode))
        option_refuse(options,
                      "--sync=%s runs each partition on two ranks, so it needs an even number "
                      "of ranks, not %d; run it with mpirun -np %d",
                      mode->name, ranks, ranks > 1 ? ranks - 1 : 2);
    if (ranks && teams > ranks / mode_copies(mode))
        option_refuse(options,
                      "--teams is %d, but %d rank%s can make at most %d%s; give fewer teams, or "
                      "start more ranks",
                      teams, ranks, ranks > 1 ? "s" : "", ranks / mode_copies(mode),
                      mode_copies(mode) > 1 ? " with replicas" : "");
}

static void check_survival(struct settings *settings, const struct options *options)
{
    /* Seconds. Below the first, a busy scheduler alone would cost ranks. */
    static const double LEAST_SILENCE = 0.01, MOST_SILENCE = 86400;
    if (!settings->survive && (settings->silence > 0 || settings->cut_seconds > 0))
        option_refuse(options, "--%s has no effect by itself; add --survive",
                      settings->silence > 0 ? "silence" : "cut-seconds");
    settings->silence = settings->silence > 0 ? settings->silence : DEFAULT_SILENCE_SECONDS;
    if (settings->silence < LEAST_SILENCE || settings->silence > MOST_SILENCE)
        option_refuse(options, "--silence is %g; give from %g to %g seconds", settings->silence,
                      LEAST_SILENCE, MOST_SILENCE);
}

static void complete(struct settings *settings, const struct options *options)
{
    settings->model.parameter_count = options->parameter_count;
    settings->model.parameters = options->parameters;
    if (settings->files.records != RECORDS_ALL && !settings->files.folder)
        option_refuse(options, "--records has nowhere to write; add --output DIR");
    settings->mode_given = settings->mode;
    settings->partition_given = settings->partition.how;
    if (!settings->mode)
        settings->mode = mode_by_default(options->ranks);
    if (!settings->partition.how)
        settings->partition.how = "block";
    if (settings->mode->alone && !settings->teams && settings->model.replications > 1)
        settings->teams = (uint32_t)options->ranks;
    if (settings->model.replications &&
        settings->model.replications - 1 > UINT64_MAX - settings->model.seed)
        option_refuse(
            options,
            "--replications would take the seed past its largest value; give a smaller --seed");
}

bool settings_parse(struct settings *settings, struct options *options, int argc, char **argv,
                    FILE *out)
{
    *settings = (struct settings){.model = {.seed = 1, .warmup = -1, .max_depth = 10000000},
                                  .watchdog = DEFAULT_WATCHDOG_SECONDS};
    options_add(options, option_table, settings);
    struct feature **last = &settings->features;
    for (const struct feature_type *const *type = FEATURES; *type; type++, last = &(*last)->next) {
        *last = ramify_setup_array(options->setup, NULL, 1, (*type)->size);
        **last = (struct feature){*type, .options = options, .all = settings->features};
        options_add(options, (*type)->options, *last + 1);
    }
    if (!options_parse(options, argc, argv, out))
        return false;
    complete(settings, options);
    check_teams(options, settings);
    check_survival(settings, options);
    EACH_FEATURE (feature, settings->features, check_options)
        feature->type->check_options(feature, settings->mode);
    return true;
}

void settings_shrink(struct settings *settings, int ranks)
{
    if (ranks % mode_copies(settings->mode))
        settings->mode = mode_by_default(ranks);
    settings->teams = MIN(settings->teams, (uint32_t)(ranks / mode_copies(settings->mode)));
    settings->partition.is_for_more = true;
}

const char *settings_saves_in(const struct settings *settings)
{
    const struct feature *feature = settings->features;
    while (feature && !feature->saves_in)
        feature = feature->next;
    return feature ? feature->saves_in : NULL;
}
