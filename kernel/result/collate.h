/* The spool holds each record and log line once, by place. The output has them by scenario. */
#ifndef KERNEL_RESULT_COLLATE_H
#define KERNEL_RESULT_COLLATE_H

#include "kernel/result/scenario.h"

typedef void effect_writer(struct rank *rank, void *context, const struct scenario *scenario,
                           const struct effect *effect);

/* Shows `write` each scenario's effects in order, one scenario after another, until the rank is in
 * trouble. */
void collate(struct rank *rank, const struct scenario_list *scenarios, effect_writer *write,
             void *context);

#endif
