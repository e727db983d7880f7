/* --baseline: the scenario that the others are compared with. It is given by some answers, and
 * takes the first open choice of every other decision. So exactly one scenario of each seed fits
 * it, even where the seeds differ in what they ask. */
#ifndef KERNEL_OUTPUT_BASELINE_H
#define KERNEL_OUTPUT_BASELINE_H

#include "kernel/options/options.h"
#include "kernel/output/answers.h"

/* All zeros is the default. */
struct baseline {
    int count;
    struct answer *answers;
};

/* Its field is a `struct baseline`. */
option_reader baseline_read;
/* The one of its answers that governs a decision, or NULL. As in --choose, an answer to "route"
 * governs "route.7" too, unless that has its own. */
const struct answer *baseline_answer(const struct baseline *baseline, const char *decision);
/* Whether the baseline may have this answer on its path. */
bool baseline_allows(const struct baseline *baseline, const struct answer *answer);
/* Whether it may have them all, and so is this scenario. */
bool baseline_fits(const struct baseline *baseline, const struct answer_table *answers,
                   struct path path);

#endif
