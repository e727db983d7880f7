/* The command line and the config file, parsed into one value. */
#ifndef KERNEL_RUN_OPTIONS_H
#define KERNEL_RUN_OPTIONS_H

#include <stdio.h>

#include "kernel/ramify.h"

enum sync { SYNC_SEQUENTIAL, SYNC_CMB, SYNC_WINDOW, SYNC_TIMEWARP, SYNC_HYBRID, SYNC_REPLICA };

struct parameter_value {
    const char *text; /* as typed, or the default; NULL if there is neither */
    double number;
    bool given;
};

/* --vary P=V[,V...]@T */
struct variation {
    int parameter;
    double from;      /* T in units */
    const char *name; /* the decision's name: P@T, with T as typed */
    int count;
    const char **labels; /* each V as typed */
    double *values;
};

/* --choose D=C[,C...]; a scenario's name gives one per answer. Names are checked later, against the
 * model's decisions. */
struct restriction {
    const char *decision;
    int count;
    const char **choices;
};

/* A file that the run reads, and the option that names it. */
struct input_file {
    const char *option, *path;
};

struct options {
    enum sync sync;
    double end; /* units; 0 if not given */
    uint64_t seed;
    bool seed_given;
    const char *stats, *output;
    const char *partition; /* "block", "cyclic", "graph" or a path */
    uint64_t memory;       /* bytes; 0 if not given */
    bool check, quiet;
    uint32_t max_depth; /* --max-depth: the longest zero-delay chain; default 10,000,000 */
    double progress;    /* --progress: seconds between progress lines; 0 if not given */
    double watchdog;    /* --watchdog: seconds of standstill before a report; default 60 */

    bool entire;            /* --cloning=entire */
    uint32_t max_scenarios; /* --max-scenarios; default 4,096 */
    int variation_count, restriction_count;
    struct variation *variations;
    struct restriction *restrictions;

    bool balance;
    uint32_t shuffle; /* --shuffle N: test migration by moving N random LPs at every chance */

    bool patim;
    double split_gap, join_gap; /* --patim-split, --patim-join: distances; 0 if not given */

    uint32_t replica_lag; /* --replica-lag: events behind before a catch-up; 0 if not given */

    const char *checkpoint, *resume;
    double checkpoint_every, checkpoint_seconds; /* 0 if not given */
    double stop_at; /* --stop-at T: save and stop at this model time; 0 if not given */

    int parameter_count;
    struct parameter_value *parameters; /* by index in the model's table */

    int input_count;
    struct input_file *inputs;
    /* The arguments that repeat the run on one rank and write no file. The list ends with NULL. */
    const char **rerun;
};

/* Fills `options`, with memory from ramify_setup_array(), or leaves through ramify_refuse().
 * Returns false after --help or --version, which it prints to `out` unless that is NULL. */
bool options_parse(struct options *options, ramify_setup *setup, const ramify_model *model,
                   int argc, char **argv, int ranks, FILE *out);
/* Parses and range-checks a parameter's value as if it had been typed, and stores it. */
void options_set_parameter(struct options *options, ramify_setup *setup, const ramify_model *model,
                           int parameter, const char *text);
/* Parses `P=V[,V...]@T` and appends it. */
void options_add_variation(struct options *options, ramify_setup *setup, const ramify_model *model,
                           const char *text);
const char *sync_name(enum sync sync);

#endif
