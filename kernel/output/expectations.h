/* Results averaged over the decisions that have chances.
 *
 * A strategy answers every decision without chances that it can meet, whichever way chance goes.
 * The scenarios that agree with it have weights that add up to 1, and their weighted mean is its
 * expectation. The seed counts as such an answer, so each seed has expectations of its own. They
 * take the form of outcomes, and are compared as scenarios are. */
#ifndef KERNEL_OUTPUT_EXPECTATIONS_H
#define KERNEL_OUTPUT_EXPECTATIONS_H

#include "kernel/output/comparison.h"

/* An expectation's name is its strategy's answers and then this one, which no model can give. */
#define MEAN_DECISION "chance"
#define MEAN_CHOICE "*"

/* All zeros is an empty one. */
struct expectations {
    struct outcomes outcomes;
    struct comparison comparison;
    size_t incomplete;   /* those with a scenario that can happen, but did not run to its end */
    size_t passed_limit; /* 0, unless there are none because there would be more than this */
};

/* Leaves it empty if no answer has a chance. The scenarios' outcomes must outlast it. */
void expectations_make(struct expectations *expectations, const struct comparison *scenarios,
                       const struct baseline *baseline);
/* Adds a warning if there were too many. */
void expectations_warn(const struct expectations *expectations, json_t *statistics);
/* Leaves it empty, and fit for use. */
void expectations_release(struct expectations *expectations);

#endif
