/* Where a rank's committed effects go: into its totals, its endings, or its spool of lines. */
#ifndef KERNEL_OUTPUT_OUTPUT_H
#define KERNEL_OUTPUT_OUTPUT_H

#include "kernel/output/endings.h"
#include "kernel/output/spool.h"
#include "kernel/output/totals.h"

struct output {
    const struct model *model;
    struct console *console;
    bool keeps_records; /* otherwise a record only counts towards the digest */
    struct totals totals;
    struct endings endings;
    struct spool spool;
};

void output_init(struct output *output, const struct model *model, struct console *console);
void output_keep_records(struct output *output);
/* Takes in an effect that this rank has just committed, unless it is an ending. */
void output_commit(struct output *output, const struct effect *effect);
/* The same for one whose digest has been counted already. */
void output_keep(struct output *output, const struct effect *effect);
void output_release(struct output *output);

#endif
