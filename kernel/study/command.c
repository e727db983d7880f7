#include "kernel/study/command.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/memory.h"
#include "kernel/text/text.h"

const char *const VERB_NAMES[VERBS] = {"pause", "continue", "vary", "drop", "save", "stop"};

static const char UTF8_MARK[] = "\xef\xbb\xbf";

static char *refuse_verb(const char *typed)
{
    struct suggestion suggestion = {.typed = typed};
    for (int verb = 0; verb < VERBS; verb++)
        suggestion_consider(&suggestion, VERB_NAMES[verb]);
    if (suggestion.name)
        return memory_format("there is no such command; did you mean `%s`?", suggestion.name);
    return memory_format(
        "there is no such command; give pause, continue, vary, drop, save or stop");
}

/* Returns the refusal, or NULL. */
static char *read_members(struct command *command, json_t *object, const char *run)
{
    const char *meant_for, *verb, *argument = "";
    json_error_t error;
    if (json_unpack_ex(object, &error, JSON_STRICT, "{ss ss s?s}", "run", &meant_for, "command",
                       &verb, "argument", &argument) != 0)
        return memory_format("the file is not a command (%s); send it with ramify-control",
                             error.text);
    if (strcmp(meant_for, run) != 0)
        return memory_format("it was meant for an earlier run; send it again if this one should "
                             "follow it");
    while (command->verb < VERBS && strcmp(verb, VERB_NAMES[command->verb]) != 0)
        command->verb++;
    if (command->verb == VERBS)
        return refuse_verb(verb);
    bool needs_argument = command->verb == VERB_VARY || command->verb == VERB_DROP;
    if (needs_argument && !*argument)
        return memory_format("`%s` needs %s", verb,
                             command->verb == VERB_VARY ? "P=V[,V...][@T]" : "a scenario's name");
    if (!needs_argument && *argument)
        return memory_format("`%s` takes no argument; leave it out", verb);
    command->argument = memory_format("%s", argument);
    return NULL;
}

struct command command_read(const char *text, size_t size, const char *run)
{
    struct command command = {0};
    size_t mark = strlen(UTF8_MARK);
    if (size < mark || memcmp(text, UTF8_MARK, mark) != 0)
        mark = 0;
    json_error_t error;
    json_t *object = json_loadb(text + mark, size - mark, JSON_REJECT_DUPLICATES, &error);
    command.is_cut_short =
        !object && (json_error_code(&error) == json_error_premature_end_of_input ||
                    (size_t)error.position + mark >= size);
    if (object)
        command.refusal = read_members(&command, object, run);
    else if (command.is_cut_short)
        command.refusal = memory_format("the file is only half written; send the command again");
    else
        command.refusal = memory_format("the file is not JSON in UTF-8 (line %d: %s); send the "
                                        "command with ramify-control",
                                        error.line, error.text);
    json_decref(object);
    return command;
}

void command_release(struct command *command)
{
    free(command->argument);
    free(command->refusal);
    *command = (struct command){0};
}
