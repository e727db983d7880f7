/* Figures are what one rank says about itself at the end of a run, as a JSON object. `ranks` is an
 * array of them all. */
#ifndef KERNEL_OUTPUT_FIGURES_H
#define KERNEL_OUTPUT_FIGURES_H

#include <jansson.h>

#include "kernel/model/model.h"

void figures_set(json_t *figures, const char *name, uint64_t value);
/* Adds one run's figures to those of the earlier runs. Numbers are summed, except those whose names
 * start with most_ or least_. Anything else is the latest run's. */
void figures_merge(json_t *earlier, json_t *run);
/* The figure of the first rank that has it, or NULL. */
json_t *figures_first(const json_t *ranks, const char *name);
json_int_t figure(const json_t *ranks, size_t rank, const char *name);
json_int_t figures_sum(const json_t *ranks, const char *name);
json_int_t figures_extreme(const json_t *ranks, const char *name, bool largest);

/* A time in units, or null if it is never. */
json_t *json_time(const struct model *model, ramify_time time);
/* JSON must be UTF-8, and a model's text need not be. */
json_t *json_text(const char *text);
json_t *json_texts(const char *const *texts, int count);
/* Empty unless it is a string. */
const char *json_text_of(const json_t *string);

#endif
