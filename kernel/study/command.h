/* The text of a command's file: a JSON object such as
 *
 *     {"run": "9f1c2a7be03d4c55", "command": "vary", "argument": "rate=0.1,0.5"}
 *
 * `run` is that of status.json, so no run follows a command that was meant for another. */
#ifndef KERNEL_STUDY_COMMAND_H
#define KERNEL_STUDY_COMMAND_H

#include <stdbool.h>
#include <stddef.h>

enum verb { VERB_PAUSE, VERB_CONTINUE, VERB_VARY, VERB_DROP, VERB_SAVE, VERB_STOP, VERBS };

extern const char *const VERB_NAMES[VERBS];

struct command {
    enum verb verb;
    char *argument;    /* of `vary` and `drop` */
    char *refusal;     /* NULL if the command is sound */
    bool is_cut_short; /* the refusal is of a text whose writer may not have finished */
};

struct command command_read(const char *text, size_t size, const char *run);
void command_release(struct command *command);

#endif
