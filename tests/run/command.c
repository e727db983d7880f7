#include "tests/run/command.h"

static const ramify_parameter parameters[] = {
    [LPS] = {"lps", RAMIFY_INTEGER, "8", 1, 1e6, "LPs in all"},
    [REMOTE] = {"remote", RAMIFY_REAL, "0.25", 0, 1, "chance of a remote event"},
    [VERBOSE] = {"verbose", RAMIFY_FLAG, NULL, 0, 0, "say more"},
    [LABEL] = {"label", RAMIFY_TEXT, "none", 0, 0, NULL},
    [GRAPH] = {"graph", RAMIFY_FILE, NULL, 0, 0, "the contact graph"},
    [OFFSET] = {"offset", RAMIFY_INTEGER, NULL, 0, 0, "any whole number"},
    {0},
};

const ramify_model command_model = {
    .name = "demo", .summary = "Shows the options.", .parameters = parameters};
struct options parser;
struct settings parsed;
struct checkpoint_options *checkpoints;
struct clone_options *cloning;
struct migration_options *migration;
struct patim_options *patim;
struct replica_options *replica;
bool command_runs;

static void *options_of(const struct feature_type *type)
{
    struct feature *feature = parsed.features;
    while (feature->type != type)
        feature = feature->next;
    return feature + 1;
}

void command_parse(const void *argument)
{
    const struct command *command = argument;
    char *argv[64] = {NULL};
    int argc = 0;
    char *rest = setup_format(&input_setup, "demo %s", command->line);
    for (char *word; (word = strsep(&rest, " "));)
        if (*word)
            argv[argc++] = word;
    char *before[64];
    memcpy(before, argv, sizeof argv);
    static ramify_model model;
    model = command_model;
    if (command->parameters)
        model.parameters = command->parameters;
    parser = (struct options){&input_setup, &model, .ranks = command->ranks ? command->ranks : 1};
    options_add(&parser, command->later_options, command->later_values);
    command_runs = settings_parse(&parsed, &parser, argc, argv, command->out);
    checkpoints = options_of(&checkpoint_feature);
    cloning = options_of(&clone_feature);
    migration = options_of(&migration_feature);
    patim = options_of(&patim_feature);
    replica = options_of(&replica_feature);
    ck_assert_mem_eq(before, argv, sizeof argv);
}

void command_accept(int ranks, const char *line)
{
    input_expect_success(command_parse, &(struct command){.line = line, .ranks = ranks});
    ck_assert(command_runs);
}

void command_refuse(struct command command)
{
    input_expect_refusal(command_parse, &command, command.expected);
}
