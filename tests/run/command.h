/* Parses a command line for a model with one parameter of each kind. */
#ifndef TESTS_RUN_COMMAND_H
#define TESTS_RUN_COMMAND_H

#include "kernel/run/options.h"
#include "tests/text/input.h"

enum { LPS, REMOTE, VERBOSE, LABEL, GRAPH, OFFSET };

struct command {
    const char *line;                   /* words, separated by spaces */
    const char *expected;               /* part of the refusal, if the line is bad */
    int ranks;                          /* 0 means 1 */
    const ramify_parameter *parameters; /* NULL means the usual ones */
    FILE *out;
};

extern const ramify_model command_model;
extern struct options parsed;
extern bool command_runs; /* what options_parse() returned */

/* Fills `parsed` from a `struct command`, and checks that argv is left as it was. */
void command_parse(const void *argument);
void command_accept(int ranks, const char *line);
void command_refuse(struct command command);

#endif
