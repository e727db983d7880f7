/* The files that a run leaves, and its log lines. Only rank 0 writes them. A write that fails is an
 * error of the run, and a table appears under its name only when it is whole. */
#ifndef KERNEL_OUTPUT_TABLES_H
#define KERNEL_OUTPUT_TABLES_H

#include "kernel/options/options.h"
#include "kernel/output/scenario.h"

/* Either may be NULL. */
struct destination {
    const char *folder;     /* --output */
    const char *statistics; /* --stats */
};

/* Refuses, before the run starts, a path that cannot be written or that is one of the inputs. */
void tables_prepare(const struct model *model, const struct options *options,
                    struct destination to);
void tables_write(struct output *output, const struct scenario_list *scenarios,
                  struct destination to);
void tables_write_statistics(struct console *console, const char *text, struct destination to);

#endif
