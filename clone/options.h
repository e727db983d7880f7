/* The options of cloning, and how they are kept in a saved run's manifest. */
#ifndef CLONE_OPTIONS_H
#define CLONE_OPTIONS_H

#include <jansson.h>

#include "kernel/options/options.h"

/* --choose D=C[,C...]; a scenario's name gives one per answer. Names are checked later, against the
 * model's decisions. */
struct restriction {
    const char *decision;
    int count;
    const char **choices;
};

/* The scenarios that have some answers, named as in D=C[,C...][/D=C...]; `base` has none. */
struct branch {
    const char *name;
    int count;
    struct restriction *answers;
};

/* --drop NAME@T */
struct drop {
    const char *text;
    struct branch branch;
    double at; /* T in units */
};

/* --vary [NAME/]P=V[,V...]@T */
struct variation {
    int parameter;
    double from;      /* T in units */
    const char *name; /* the decision's name: P@T, with T as typed */
    int count;
    const char **labels; /* each V as typed */
    double *values;
    struct branch branch;
};

struct clone_options {
    bool entire; /* --cloning=entire */
    uint32_t max_scenarios;
    uint32_t collect_every; /* steps; 0 if not given */
    uint32_t split_every;   /* 0 if not given */
    int variation_count, restriction_count, drop_count;
    int saved_variations, saved_drops; /* the first so many came from a saved run */
    ramify_time saved_until;           /* that run may have handled events before this */
    struct drop *drops;
    struct variation *variations;
    struct restriction *restrictions;
};

extern const struct option_row clone_option_table[];
/* The readers of --vary and --drop. Their field is the whole `struct clone_options`. */
option_reader clone_read_variation, clone_read_drop;
/* Reads --vary=TEXT or --drop=TEXT. */
void clone_read_argument(struct options *parser, struct clone_options *options,
                         const char *argument);
struct branch clone_read_branch(struct options *parser, const char *option, const char *text);
/* Cuts a final @T off the text, and returns T, or NULL if there is none. */
const char *clone_cut_time(char *text);
/* Fills in defaults, and makes `--choose P@T=V` alone stand for `--vary P=V@T` too. */
void clone_complete_options(struct options *parser, struct clone_options *options);

/* saved.c */
void clone_save_options(const struct clone_options *options, json_t *manifest);
void clone_restore_options(struct options *parser, struct clone_options *options,
                           const json_t *manifest);

#endif
