/* The part of the statistics that is the model's answer: each scenario's ending, digest and
 * metrics, and the ending, digest and warnings of the whole run. */
#ifndef KERNEL_OUTPUT_OUTCOMES_H
#define KERNEL_OUTPUT_OUTCOMES_H

#include "kernel/output/scenario.h"

/* `saved` says that the run stopped at a checkpoint, so no scenario has a result yet. */
void outcomes_add(const struct output *output, const struct scenario_list *scenarios, bool saved,
                  json_t *statistics);

#endif
