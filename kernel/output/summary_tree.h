/* The summary's table of scenarios, drawn as a tree with the metrics side by side. */
#ifndef KERNEL_OUTPUT_SUMMARY_TREE_H
#define KERNEL_OUTPUT_SUMMARY_TREE_H

#include <jansson.h>
#include <stdio.h>

#include "kernel/base/digits.h"

/* `scenarios` is that part of the statistics. */
void summary_print_tree(FILE *out, const json_t *scenarios);

/* A new object with all of a scenario's metrics: complete, incomplete or overflowed. */
json_t *metrics_shown(const json_t *scenario);
/* One of its values, or a dash for NULL. */
struct number_text metric_text(const json_t *value, int digits);

#endif
