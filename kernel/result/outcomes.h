/* The part of the statistics that is the model's answer: each scenario's ending, digest and
 * metrics, and the ending and digest of the whole run. */
#ifndef KERNEL_RESULT_OUTCOMES_H
#define KERNEL_RESULT_OUTCOMES_H

#include "kernel/result/scenario.h"

void outcomes_add(struct rank *rank, const struct scenario_list *scenarios, json_t *statistics);

#endif
