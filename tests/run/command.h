/* Parses a command line for a model with one parameter of each kind. */
#ifndef TESTS_RUN_COMMAND_H
#define TESTS_RUN_COMMAND_H

#include "clone/clone.h"
#include "clone/options.h"
#include "kernel/checkpoint/checkpoint.h"
#include "kernel/checkpoint/keeper.h"
#include "kernel/migration/migration.h"
#include "kernel/options/parse.h"
#include "kernel/run/settings.h"
#include "patim/patim.h"
#include "replica/replica.h"
#include "tests/network/modes.h"
#include "tests/text/input.h"

enum { LPS, REMOTE, VERBOSE, LABEL, GRAPH, OFFSET };

struct command {
    const char *line;                   /* words, separated by spaces */
    const char *expected;               /* part of the refusal, if the line is bad */
    int ranks;                          /* 0 means 1 */
    const ramify_parameter *parameters; /* NULL means the usual ones */
    FILE *out;
    const struct option_row *later_options; /* as a later release might add them */
    void *later_values;
};

extern const ramify_model command_model;
/* What the last command line was parsed into. */
extern struct options parser;
extern struct settings parsed;
extern struct checkpoint_options *checkpoints;
extern struct clone_options *cloning;
extern struct migration_options *migration;
extern struct patim_options *patim;
extern struct replica_options *replica;
extern bool command_runs; /* what settings_parse() returned */

/* Fills these from a `struct command`, and checks that argv is left as it was. */
void command_parse(const void *argument);
void command_accept(int ranks, const char *line);
void command_refuse(struct command command);

#endif
