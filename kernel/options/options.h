/* The option parser. Each part of the kernel declares its options in a table, and the model's
 * parameters are added to those. The command line and the config files are first read into a list
 * of settings; those that nothing overrides are then parsed into their owners' fields. */
#ifndef KERNEL_OPTIONS_OPTIONS_H
#define KERNEL_OPTIONS_OPTIONS_H

#include "kernel/base/setup.h"

/* The headings of --help. */
enum option_section {
    SECTION_MODEL = 1,
    SECTION_RUN,
    SECTION_RESULTS,
    SECTION_SCENARIOS,
    SECTION_TUNING,
    SECTION_CHECKPOINTS,
    SECTION_DEBUGGING,
    SECTION_ABOUT
};

enum {
    /* No parameter of a model may have this name. Only the options of the first release are
     * reserved: a later one yields its name to a parameter, and still answers to --ramify-NAME. */
    OPTION_RESERVED = 1,
    OPTION_REPEATS = 2,
    OPTION_NOT_IN_RERUN = 4 /* it needs several ranks, or would write over the run's own files */
};

struct options;

/* Stores what `text` says in `field`, or leaves through option_refuse(). */
typedef void option_reader(struct options *options, const char *name, const char *text,
                           void *field);

/* A table of these ends with a row that has no name. */
struct option_row {
    enum option_section section;
    const char *name;
    const char *value; /* what --help calls it; NULL for a flag */
    option_reader *read;
    size_t offset; /* of the field */
    unsigned flags;
    const char *help;
};

struct setting {
    const struct option_entry *option;
    const char *value; /* never empty; "yes" for a flag that stands alone */
    const char *word;  /* the option as typed on the command line; NULL in a file */
    ramify_text *file; /* NULL on the command line */
    long line;
};

/* The caller sets the first three members. All memory comes from `setup`. */
struct options {
    ramify_setup *setup;
    const ramify_model *model;
    int ranks; /* 0 for a trial before MPI has started, which must leave pipes unread */

    int parameter_count, input_count;
    struct parameter_value *parameters; /* by index in the model's table */
    struct input_file {
        const char *option, *path;
    } * inputs; /* the files that the run reads */
    /* The arguments that repeat the run on one rank and write no file. The list ends with NULL. */
    const char **rerun;
    bool restoring; /* see options_expect_restore() */

    struct option_entry {
        struct option_row row;
        void *field;
        const char *long_name; /* ramify-NAME; NULL for a parameter */
    } * entries;
    int entry_count;
    struct setting *settings;
    size_t setting_count;
    ramify_text *file; /* with `line`, the place that a refusal blames; NULL for none */
    long line;
};

#endif
