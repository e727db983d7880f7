/* The names of the options, and --help. */
#include <string.h>
#include <strings.h>

#include "kernel/base/setup.h"
#include "kernel/run/options_parser.h"
#include "kernel/run/plan.h"
#include "kernel/text/text.h"

enum section { MODEL = 1, RUN, RESULTS, SCENARIOS, TUNING, CHECKPOINTS, DEBUGGING, ABOUT };

static const char *const headings[] = {
    [MODEL] = "Model options:",
    [RUN] = "Kernel options:",
    [RESULTS] = "Results:",
    [SCENARIOS] = "Scenarios:",
    [TUNING] = "Migration, clusters and replicas:",
    [CHECKPOINTS] = "Checkpoints:",
    [DEBUGGING] = "Finding faults:",
    [ABOUT] = "About this program:",
};

struct description {
    enum section section;
    const char *name;
    const char *value; /* NULL for a flag */
    const char *help;
};

/* clang-format off */
static const struct description kernel_options[KERNEL_OPTIONS] = {
    [OPTION_SYNC] = {RUN, "sync", "MODE",
        "How ranks keep time: sequential, cmb (or conservative), window, timewarp (or optimistic), "
        "hybrid or replica (default: hybrid, or sequential on one rank)"},
    [OPTION_END] = {RUN, "end", "T",
        "End time in model units (default: the model's, else when no event is left)"},
    [OPTION_SEED] = {RUN, "seed", "N", "Seed of all random streams (default: 1)"},
    [OPTION_PARTITION] = {RUN, "partition", "HOW",
        "Which rank gets each LP: block, cyclic, graph, or a file with one rank per LP "
        "(default: block)"},
    [OPTION_MEMORY] = {RUN, "memory", "SIZE", "Memory cap per rank, such as 512M or 2G"},
    [OPTION_CONFIG] = {RUN, "config", "FILE",
        "Read options from lines of the form name = value; the command line wins"},

    [OPTION_STATS] = {RESULTS, "stats", "FILE", "Write the run's statistics as JSON"},
    [OPTION_OUTPUT] = {RESULTS, "output", "DIR", "Write committed records as DIR/TABLE.csv"},
    [OPTION_PROGRESS] = {RESULTS, "progress", "S", "Seconds between progress lines"},
    [OPTION_QUIET] = {RESULTS, "quiet", NULL, "Print no progress and no summary"},

    [OPTION_CHOOSE] = {SCENARIOS, "choose", "D=C[,C...]",
        "Explore only these choices of decision D; a scenario's name works too; repeatable"},
    [OPTION_VARY] = {SCENARIOS, "vary", "P=V[,V...]@T",
        "From time T, branch over these values of model parameter P; repeatable"},
    [OPTION_CLONING] = {SCENARIOS, "cloning", "HOW",
        "What a decision clones: incremental (only the LPs that differ) or entire "
        "(default: incremental)"},
    [OPTION_MAX_SCENARIOS] = {SCENARIOS, "max-scenarios", "N",
        "The most scenarios in one run (default: 4096)"},

    [OPTION_BALANCE] = {TUNING, "balance", NULL, "Migrate LPs to even out the load"},
    [OPTION_PATIM] = {TUNING, "patim", NULL,
        "Let distant clusters of a spatial model keep their own time"},
    [OPTION_PATIM_SPLIT] = {TUNING, "patim-split", "DISTANCE",
        "Split a cluster at a gap wider than this"},
    [OPTION_PATIM_JOIN] = {TUNING, "patim-join", "DISTANCE",
        "Join clusters nearer than this, which must be less than the split distance"},
    [OPTION_REPLICA_LAG] = {TUNING, "replica-lag", "N",
        "Events that a replica may fall behind before it takes the leader's state"},

    [OPTION_CHECKPOINT] = {CHECKPOINTS, "checkpoint", "DIR",
        "Where checkpoints go; SIGUSR1 or SIGTERM then means save and stop"},
    [OPTION_CHECKPOINT_EVERY] = {CHECKPOINTS, "checkpoint-every", "T",
        "Save every T units of model time"},
    [OPTION_CHECKPOINT_SECONDS] = {CHECKPOINTS, "checkpoint-seconds", "S",
        "Save every S seconds of wall time"},
    [OPTION_STOP_AT] = {CHECKPOINTS, "stop-at", "T", "Save and stop at this model time"},
    [OPTION_RESUME] = {CHECKPOINTS, "resume", "DIR",
        "Go on from the newest whole checkpoint there"},

    [OPTION_CHECK] = {DEBUGGING, "check", NULL,
        "Run each event twice, with the state moved, and name a handler that is not repeatable"},
    [OPTION_MAX_DEPTH] = {DEBUGGING, "max-depth", "N",
        "The longest chain of zero-delay events (default: 10000000)"},
    [OPTION_WATCHDOG] = {DEBUGGING, "watchdog", "S",
        "Seconds of standstill before a report of what each rank waits for (default: 60)"},
    [OPTION_SHUFFLE] = {DEBUGGING, "shuffle", "N",
        "Test migration by moving N random LPs at every chance"},

    [OPTION_HELP] = {ABOUT, "help", NULL, "Print this help and exit"},
    [OPTION_VERSION] = {ABOUT, "version", NULL, "Print the version and exit"},
};
/* clang-format on */

/* argp puts --help in the group -1, which it prints last. */
static int group_of(enum section section)
{
    return section == ABOUT ? -1 : (int)section;
}

static void add(struct option_parser *parser, struct description description)
{
    int option = parser->option_count++;
    bool flag = !description.value && description.section != ABOUT;
    parser->table[option] = (struct argp_option){.name = description.name,
                                                 .key = OPTION_KEY + option,
                                                 .arg = flag ? "yes|no" : description.value,
                                                 .flags = flag ? OPTION_ARG_OPTIONAL : 0,
                                                 .doc = description.help,
                                                 .group = group_of(description.section)};
}

static void check_parameter(const struct option_parser *parser, const ramify_parameter *parameter)
{
    const char *name = parameter->name;
    if (!plan_allows_name(name))
        option_refuse(parser,
                      "the model's parameter '%s' cannot be an option; name it with letters, "
                      "digits, - and _, and no leading -",
                      name);
    for (int option = 0; option < parser->option_count; option++)
        if (strcmp(name, parser->table[option].name) == 0)
            option_refuse(parser, "the model's parameter '%s' clashes with %s --%s; rename it",
                          name, option < KERNEL_OPTIONS ? "the kernel's option" : "its earlier",
                          name);
    if ((unsigned)parameter->kind > RAMIFY_FILE || !(parameter->least <= parameter->most))
        option_refuse(parser,
                      "the model's parameter '%s' has an unknown kind or an empty range; give it a "
                      "ramify_kind, and a least value no greater than its most",
                      name);
}

static struct description describe(ramify_setup *setup, const ramify_parameter *parameter)
{
    static const char *const values[] = {[RAMIFY_REAL] = "X",
                                         [RAMIFY_INTEGER] = "N",
                                         [RAMIFY_FLAG] = NULL,
                                         [RAMIFY_TEXT] = "TEXT",
                                         [RAMIFY_FILE] = "FILE"};
    const char *help = parameter->help ? parameter->help : "";
    if (parameter->preset)
        help = setup_format(setup, "%s%s(default: %s)", help, *help ? " " : "", parameter->preset);
    return (struct description){MODEL, parameter->name, values[parameter->kind], help};
}

void option_build_table(struct option_parser *parser)
{
    const ramify_parameter *parameters = parser->model->parameters;
    int count = 0;
    while (parameters && parameters[count].name)
        count++;
    parser->table = ramify_setup_array(parser->setup, NULL, KERNEL_OPTIONS + count + ABOUT + 1,
                                       sizeof *parser->table);
    for (int option = 0; option < KERNEL_OPTIONS; option++)
        add(parser, kernel_options[option]);
    for (int parameter = 0; parameter < count; parameter++) {
        check_parameter(parser, &parameters[parameter]);
        add(parser, describe(parser->setup, &parameters[parameter]));
    }
    struct argp_option *next = parser->table + parser->option_count;
    for (int section = count ? MODEL : RUN; section <= ABOUT; section++)
        *next++ = (struct argp_option){.doc = headings[section], .group = group_of(section)};
}

int option_find(const struct option_parser *parser, const char *name)
{
    for (int option = 0; option < parser->option_count; option++)
        if (strcmp(name, parser->table[option].name) == 0)
            return option;
    struct suggestion suggestion = {.typed = name};
    for (int option = 0; option < parser->option_count; option++) {
        if (parser->file && strcasecmp(name, parser->table[option].name) == 0)
            return option;
        suggestion_consider(&suggestion, parser->table[option].name);
    }
    const char *dashes = parser->file ? "" : "--";
    const char *typed = text_excerpt(parser->setup, name);
    if (suggestion.name)
        option_refuse(parser, "unknown option '%s%s'; did you mean '%s%s'?", dashes, typed, dashes,
                      suggestion.name);
    option_refuse(parser, "unknown option '%s%s'; --help lists the options", dashes, typed);
}

void option_print_help(const struct option_parser *parser, FILE *out)
{
    const ramify_model *model = parser->model;
    const char *text = setup_format(
        parser->setup,
        "%s\vRuns alone, or under mpirun or srun. Both --name value and --name=value work.\n\n"
        "Exit status: 0 done, 1 the run failed, 2 bad usage or input, 75 saved and stopped.",
        model->summary ? model->summary : "A Ramify model.");
    struct argp argp = {.options = parser->table, .doc = text};
    argp_help(&argp, out, ARGP_HELP_SHORT_USAGE | ARGP_HELP_LONG | ARGP_HELP_DOC,
              setup_format(parser->setup, "ramify-%s", model->name));
}
