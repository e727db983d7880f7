/* The spool holds each record and log line once, by place. The output has them by scenario. */
#ifndef KERNEL_OUTPUT_COLLATE_H
#define KERNEL_OUTPUT_COLLATE_H

#include "kernel/output/scenario.h"

typedef void effect_writer(void *context, const struct scenario *scenario,
                           const struct effect *effect);

/* Shows `write` each scenario's effects in order, one scenario after another, until
 * output_must_stop(). */
void collate(struct output *output, const struct scenario_list *scenarios, effect_writer *write,
             void *context);

#endif
