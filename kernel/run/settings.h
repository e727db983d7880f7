/* The options that belong to no feature, and the parsing of everyone's. */
#ifndef KERNEL_RUN_SETTINGS_H
#define KERNEL_RUN_SETTINGS_H

#include "kernel/engine/feature.h"
#include "kernel/output/tables.h"

enum {
    DEFAULT_WATCHDOG_SECONDS = 60,
    /* A thread sends the pulses, so only a node that swaps or a network that stalls delays them. */
    DEFAULT_SILENCE_SECONDS = 5
};

struct settings {
    const struct sync_mode *mode;
    struct model_settings model;
    struct destination files;
    struct baseline baseline;
    struct partition partition;
    bool mode_given, partition_given;
    uint32_t teams;  /* 0 if not given */
    uint64_t memory; /* bytes; 0 if not given */
    bool check, quiet;
    double progress; /* seconds between progress lines; 0 if not given */
    double watchdog; /* seconds of standstill before a report */
    bool survive;
    double silence, cut_seconds; /* the latter is 0 if not given */
    struct feature *features;    /* each with its own options */
};

/* Makes the features, in memory from set-up. Otherwise it is like options_parse(). */
bool settings_parse(struct settings *settings, struct options *options, int argc, char **argv,
                    FILE *out);
/* After a loss: fits the options that were given for more ranks to those that are left. */
void settings_shrink(struct settings *settings, int ranks);
/* The folder in which the run saves itself, or NULL. */
const char *settings_saves_in(const struct settings *settings);

#endif
