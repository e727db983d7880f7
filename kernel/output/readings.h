/* Each scenario's measures, added up over the sets that hold it and rounded to doubles. */
#ifndef KERNEL_OUTPUT_READINGS_H
#define KERNEL_OUTPUT_READINGS_H

#include "kernel/output/scenario.h"

enum reading_kind { READING_SUM, READING_OBSERVATION, READING_LEVEL };

struct reading {
    const char *name; /* as the model gave it, so perhaps not UTF-8 */
    enum reading_kind kind;
    /* The first value stands for the measure: the total, or the mean. A total that no double can
     * hold is infinite. */
    const double *values;
};

/* The names of a kind's values, in their order. The list ends with NULL. */
const char *const *reading_fields(enum reading_kind kind);

typedef void reading_taker(void *context, size_t scenario, const struct reading *reading);
/* Shows each measure, in the order of their names, for each scenario that has reported it and was
 * not dropped. A reading lasts only for the call. A level has none unless the scenario
 * lasted beyond the warm-up. A name that has two kinds is a late error of the run. */
void readings_list(const struct output *output, const struct scenario_list *scenarios,
                   reading_taker *take, void *context);

#endif
