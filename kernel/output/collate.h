/* The spool holds each record and log line once, by place. The output has them by scenario. */
#ifndef KERNEL_OUTPUT_COLLATE_H
#define KERNEL_OUTPUT_COLLATE_H

#include "kernel/output/scenario.h"

/* `change` is as in a row. */
typedef void effect_writer(void *context, const struct scenario *scenario,
                           const struct effect *effect, int change);

struct collation {
    const struct scenario_list *scenarios;
    unsigned kinds; /* of lines */
    /* If it is not NULL, the other scenarios get only the records in which they differ from it. A
     * record may then be both added and removed. */
    const struct scenario *reference;
    effect_writer *write;
    void *context;
};

/* Shows `write` each scenario's lines in order, one scenario after another, until
 * output_must_stop(). */
void collate(struct output *output, struct collation collation);

#endif
