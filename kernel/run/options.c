/* Turns settings into options, and checks that they go together. */
#include "kernel/run/options.h"

#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "kernel/base/setup.h"
#include "kernel/run/options_parser.h"

/* In the order of `enum sync`, followed by the other names of cmb and timewarp. */
static const char *const sync_names[] = {"sequential",   "cmb",        "window",
                                         "timewarp",     "hybrid",     "replica",
                                         "conservative", "optimistic", NULL};

const char *sync_name(enum sync sync)
{
    return sync_names[sync];
}

static enum sync parse_sync(const struct option_parser *parser, const char *text)
{
    int index = option_word(parser, "sync", text, sync_names);
    if (index <= SYNC_REPLICA)
        return (enum sync)index;
    return index == SYNC_REPLICA + 1 ? SYNC_CMB : SYNC_TIMEWARP;
}

static const char *parse_partition(const struct option_parser *parser, const char *text)
{
    static const char *const words[] = {"block", "cyclic", "graph", "an existing file", NULL};
    for (int i = 0; words[i + 1]; i++)
        if (strcasecmp(text, words[i]) == 0)
            return words[i];
    if (access(text, F_OK) != 0)
        option_word(parser, "partition", text, words);
    return option_input(parser, "partition", text);
}

static void set_parameter(const struct option_parser *parser, int parameter, const char *text)
{
    parser->options->parameters[parameter] =
        (struct parameter_value){.number = option_parameter(parser, parameter, text),
                                 .text = setup_format(parser->setup, "%s", text),
                                 .given = true};
}

static void apply(const struct option_parser *parser, int option, const char *text)
{
    static const char *const clonings[] = {"incremental", "entire", NULL};
    struct options *options = parser->options;
    const char *name = parser->table[option].name;
    /* clang-format off */
    switch (option) {
    case OPTION_SYNC:          options->sync = parse_sync(parser, text); break;
    case OPTION_END:           options->end = option_positive(parser, name, text); break;
    case OPTION_SEED:          options->seed = option_seed(parser, text);
                               options->seed_given = true; break;
    case OPTION_PARTITION:     options->partition = parse_partition(parser, text); break;
    case OPTION_MEMORY:        options->memory = option_size(parser, name, text); break;
    case OPTION_STATS:         options->stats = text; break;
    case OPTION_OUTPUT:        options->output = text; break;
    case OPTION_PROGRESS:      options->progress = option_positive(parser, name, text); break;
    case OPTION_QUIET:         options->quiet = option_flag(parser, name, text); break;
    case OPTION_CHOOSE:        option_choose(parser, text); break;
    case OPTION_VARY:          option_vary(parser, text); break;
    case OPTION_CLONING:       options->entire = option_word(parser, name, text, clonings); break;
    case OPTION_MAX_SCENARIOS: options->max_scenarios = option_count(parser, name, text); break;
    case OPTION_BALANCE:       options->balance = option_flag(parser, name, text); break;
    case OPTION_PATIM:         options->patim = option_flag(parser, name, text); break;
    case OPTION_PATIM_SPLIT:   options->split_gap = option_positive(parser, name, text); break;
    case OPTION_PATIM_JOIN:    options->join_gap = option_positive(parser, name, text); break;
    case OPTION_REPLICA_LAG:   options->replica_lag = option_count(parser, name, text); break;
    case OPTION_CHECKPOINT:    options->checkpoint = text; break;
    case OPTION_CHECKPOINT_EVERY:
        options->checkpoint_every = option_positive(parser, name, text); break;
    case OPTION_CHECKPOINT_SECONDS:
        options->checkpoint_seconds = option_positive(parser, name, text); break;
    case OPTION_STOP_AT:       options->stop_at = option_positive(parser, name, text); break;
    case OPTION_RESUME:        options->resume = text; break;
    case OPTION_CHECK:         options->check = option_flag(parser, name, text); break;
    case OPTION_MAX_DEPTH:     options->max_depth = option_count(parser, name, text); break;
    case OPTION_WATCHDOG:      options->watchdog = option_positive(parser, name, text); break;
    case OPTION_SHUFFLE:       options->shuffle = option_count(parser, name, text); break;
    case OPTION_CONFIG:        break;
    default:                   set_parameter(parser, option - KERNEL_OPTIONS, text);
    }
    /* clang-format on */
}

/* These make sense only on several ranks, or would write over the run's own files. A config file's
 * settings are spelt out instead. */
static bool is_left_out_of_rerun(int option)
{
    static const bool left_out[KERNEL_OPTIONS] = {
        [OPTION_SYNC] = true,       [OPTION_PARTITION] = true,
        [OPTION_MEMORY] = true,     [OPTION_CONFIG] = true,
        [OPTION_STATS] = true,      [OPTION_OUTPUT] = true,
        [OPTION_CHECKPOINT] = true, [OPTION_CHECKPOINT_EVERY] = true,
        [OPTION_STOP_AT] = true,    [OPTION_CHECKPOINT_SECONDS] = true};
    return option < KERNEL_OPTIONS && left_out[option];
}

/* Writes the setting as one or two arguments, and returns the place after them. */
static const char **spell(const struct option_parser *parser, const struct setting *setting,
                          const char **next)
{
    const struct argp_option *entry = &parser->table[setting->option];
    *next++ = setting->word ? setting->word
                            : setup_format(parser->setup, "--%s=%s", entry->name, setting->value);
    if (setting->word && !strchr(setting->word, '=') && !(entry->flags & OPTION_ARG_OPTIONAL))
        *next++ = setting->value;
    return next;
}

/* Only the strongest source of an option counts, also for those that can be repeated. The settings
 * of the command line come first in the list, and then those of the files, strongest first. */
static void apply_settings(struct option_parser *parser)
{
    const struct setting **strongest =
        ramify_setup_array(parser->setup, NULL, parser->option_count, sizeof(struct setting *));
    const char **rerun = parser->options->rerun =
        ramify_setup_array(parser->setup, NULL, 2 * parser->setting_count + 1, sizeof *rerun);
    for (size_t i = 0; i < parser->setting_count; i++) {
        const struct setting *setting = &parser->settings[i];
        if (!strongest[setting->option])
            strongest[setting->option] = setting;
        parser->file = setting->file;
        parser->line = setting->line;
        if (setting->file != strongest[setting->option]->file)
            continue;
        apply(parser, setting->option, setting->value);
        if (!is_left_out_of_rerun(setting->option))
            rerun = spell(parser, setting, rerun);
    }
    parser->file = NULL;
}

static void set_defaults(const struct option_parser *parser)
{
    int count = parser->option_count - KERNEL_OPTIONS;
    struct parameter_value *values = ramify_setup_array(parser->setup, NULL, count, sizeof *values);
    *parser->options = (struct options){.sync = parser->ranks > 1 ? SYNC_HYBRID : SYNC_SEQUENTIAL,
                                        .seed = 1,
                                        .partition = "block",
                                        .max_depth = 10000000,
                                        .watchdog = 60,
                                        .max_scenarios = 4096,
                                        .parameter_count = count,
                                        .parameters = values};
    for (int i = 0; i < count; i++) {
        values[i].text = parser->model->parameters[i].preset;
        if (values[i].text)
            values[i].number = option_parameter(parser, i, values[i].text);
    }
}

static void check_sync(const struct option_parser *parser)
{
    const struct options *options = parser->options;
    int ranks = parser->ranks;
    if (options->sync == SYNC_SEQUENTIAL && ranks > 1)
        option_refuse(parser,
                      "--sync=sequential runs on one rank, but there are %d; run it without a "
                      "launcher, or use --sync=hybrid",
                      ranks);
    if (options->sync != SYNC_REPLICA)
        return;
    if (ranks % 2)
        option_refuse(parser,
                      "--sync=replica runs each partition on two ranks, so it needs an even number "
                      "of ranks, not %d; run it with mpirun -np %d",
                      ranks, ranks > 1 ? ranks - 1 : 2);
    const char *clash = options->balance ? "balance" : options->shuffle ? "shuffle" : "patim";
    if (options->balance || options->shuffle || options->patim)
        option_refuse(parser,
                      "--sync=replica does not work with --%s; leave that out, or use "
                      "--sync=hybrid",
                      clash);
}

static void check_gaps(const struct option_parser *parser)
{
    const struct options *options = parser->options;
    if (options->split_gap > 0 && options->join_gap >= options->split_gap)
        option_refuse(parser,
                      "--patim-join is %g and --patim-split is %g, so clusters would split and "
                      "join over and over; make --patim-join the smaller",
                      options->join_gap, options->split_gap);
}

static void settle_checkpoint_folder(const struct option_parser *parser)
{
    struct options *options = parser->options;
    const char *trigger = options->checkpoint_every > 0     ? "checkpoint-every"
                          : options->checkpoint_seconds > 0 ? "checkpoint-seconds"
                          : options->stop_at > 0            ? "stop-at"
                                                            : NULL;
    if (!trigger || options->checkpoint)
        return;
    if (!options->resume)
        option_refuse(parser, "--%s has nowhere to save; add --checkpoint DIR", trigger);
    options->checkpoint = options->resume;
}

static bool answer_question(const struct option_parser *parser, FILE *out)
{
    for (size_t i = 0; i < parser->setting_count; i++) {
        int option = parser->settings[i].option;
        if (option == OPTION_HELP && out)
            option_print_help(parser, out);
        if (option == OPTION_VERSION && out)
            fprintf(out, "ramify-%s (Ramify) %s\n", parser->model->name, RAMIFY_VERSION);
        if (option == OPTION_HELP || option == OPTION_VERSION)
            return true;
    }
    return false;
}

bool options_parse(struct options *options, ramify_setup *setup, const ramify_model *model,
                   int argc, char **argv, int ranks, FILE *out)
{
    struct option_parser parser = {
        .options = options, .setup = setup, .model = model, .ranks = ranks};
    option_build_table(&parser);
    set_defaults(&parser);
    option_read_arguments(&parser, argc, argv);
    if (answer_question(&parser, out))
        return false;
    for (size_t i = parser.setting_count; i-- > 0;)
        if (parser.settings[i].option == OPTION_CONFIG)
            option_read_config(&parser, parser.settings[i].value);
    apply_settings(&parser);
    /* On resuming, the variation that a choice names may be in the checkpoint. */
    if (!options->resume)
        option_imply_variations(&parser);
    check_sync(&parser);
    check_gaps(&parser);
    settle_checkpoint_folder(&parser);
    return true;
}

void options_set_parameter(struct options *options, ramify_setup *setup, const ramify_model *model,
                           int parameter, const char *text)
{
    struct option_parser parser = {.options = options, .setup = setup, .model = model};
    set_parameter(&parser, parameter, text);
}

void options_add_variation(struct options *options, ramify_setup *setup, const ramify_model *model,
                           const char *text)
{
    struct option_parser parser = {.options = options, .setup = setup, .model = model};
    option_vary(&parser, text);
}
