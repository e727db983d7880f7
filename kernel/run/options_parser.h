/* What the parts of the option parser share. The command line and the config files are first read
 * into a list of settings; those that nothing overrides are then parsed into `struct options`. */
#ifndef KERNEL_RUN_OPTIONS_PARSER_H
#define KERNEL_RUN_OPTIONS_PARSER_H

#include <argp.h>

#include "kernel/run/options.h"

/* The kernel's options. The model's parameters are numbered on from KERNEL_OPTIONS. */
enum {
    OPTION_SYNC,
    OPTION_END,
    OPTION_SEED,
    OPTION_PARTITION,
    OPTION_MEMORY,
    OPTION_CONFIG,
    OPTION_STATS,
    OPTION_OUTPUT,
    OPTION_PROGRESS,
    OPTION_QUIET,
    OPTION_CHOOSE,
    OPTION_VARY,
    OPTION_CLONING,
    OPTION_MAX_SCENARIOS,
    OPTION_BALANCE,
    OPTION_PATIM,
    OPTION_PATIM_SPLIT,
    OPTION_PATIM_JOIN,
    OPTION_REPLICA_LAG,
    OPTION_CHECKPOINT,
    OPTION_CHECKPOINT_EVERY,
    OPTION_CHECKPOINT_SECONDS,
    OPTION_STOP_AT,
    OPTION_RESUME,
    OPTION_CHECK,
    OPTION_MAX_DEPTH,
    OPTION_WATCHDOG,
    OPTION_SHUFFLE,
    OPTION_HELP,
    OPTION_VERSION,
    KERNEL_OPTIONS
};

/* An option's argp key is its number plus this, which keeps it from being a short option. */
enum { OPTION_KEY = 256 };

struct setting {
    int option;
    const char *value; /* never empty; "yes" for a flag that stands alone */
    const char *word;  /* the option as typed on the command line; NULL in a file */
    ramify_text *file; /* NULL on the command line */
    long line;
};

struct option_parser {
    struct options *options;
    ramify_setup *setup;
    const ramify_model *model;
    int ranks;
    struct argp_option *table; /* by option number; the headings follow */
    int option_count;
    struct setting *settings;
    size_t setting_count, setting_capacity;
    ramify_text *file; /* with `line`, the place that a refusal blames; NULL for none */
    long line;
};

/* options_table.c */
void option_build_table(struct option_parser *parser);
void option_print_help(const struct option_parser *parser, FILE *out);
/* The number of the option with this exact name. Any other is refused, with a suggestion. */
int option_find(const struct option_parser *parser, const char *name);

/* options_input.c */
void option_read_arguments(struct option_parser *parser, int argc, char **argv);
void option_read_config(struct option_parser *parser, const char *path);

/* options_values.c. Each refuses a bad `text`, and names the option `name` when it does. */
RAMIFY_NORETURN void option_refuse(const struct option_parser *parser, const char *format, ...)
    RAMIFY_PRINTF(2, 3);
bool option_flag(const struct option_parser *parser, const char *name, const char *text);
double option_positive(const struct option_parser *parser, const char *name, const char *text);
uint32_t option_count(const struct option_parser *parser, const char *name, const char *text);
uint64_t option_seed(const struct option_parser *parser, const char *text);
uint64_t option_size(const struct option_parser *parser, const char *name, const char *text);
/* The index of `text` in `words`, which ends with NULL. */
int option_word(const struct option_parser *parser, const char *name, const char *text,
                const char *const *words);
/* The path of a file that every rank will read. It is noted among the inputs. */
const char *option_input(const struct option_parser *parser, const char *name, const char *text);
/* The number that `text` gives a model's parameter; 0 for text and files. */
double option_parameter(const struct option_parser *parser, int parameter, const char *text);

/* options_scenarios.c */
void option_vary(const struct option_parser *parser, const char *text);
void option_choose(const struct option_parser *parser, const char *text);
/* Makes `--choose P@T=V` alone stand for `--vary P=V@T` too. */
void option_imply_variations(const struct option_parser *parser);

#endif
