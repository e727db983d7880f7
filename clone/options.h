/* The options of cloning, and how they are kept in a saved run's manifest. */
#ifndef CLONE_OPTIONS_H
#define CLONE_OPTIONS_H

#include <jansson.h>

#include "kernel/options/options.h"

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

struct clone_options {
    bool entire; /* --cloning=entire */
    uint32_t max_scenarios;
    uint32_t collect_every; /* steps; 0 if not given */
    uint32_t split_every;   /* 0 if not given */
    int variation_count, restriction_count;
    int saved_variations; /* the first so many came from a saved run */
    struct variation *variations;
    struct restriction *restrictions;
};

extern const struct option_row clone_option_table[];
/* The reader of --vary. Its field is the whole `struct clone_options`. */
option_reader clone_read_variation;
/* Fills in defaults, and makes `--choose P@T=V` alone stand for `--vary P=V@T` too. */
void clone_complete_options(struct options *parser, struct clone_options *options);

/* saved.c */
void clone_save_options(const struct clone_options *options, json_t *manifest);
void clone_restore_options(struct options *parser, struct clone_options *options,
                           const json_t *manifest);

#endif
