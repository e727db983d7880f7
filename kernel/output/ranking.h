/* One measure's alternatives, ranked by their difference from the baseline. Only the ends of a long
 * list are kept. */
#ifndef KERNEL_OUTPUT_RANKING_H
#define KERNEL_OUTPUT_RANKING_H

#include "kernel/output/estimates.h"

enum {
    END_ROWS = 5, /* from each end of a long list, so that three measures fit on a screen */
    RANKED_ROWS = 2 * END_ROWS + 1
};

/* All zeros is an empty one. */
struct ranking {
    /* The ends of the list, by difference. One more place takes the estimate that will drop out. */
    struct estimate rows[RANKED_ROWS + 1];
    size_t count;
    struct estimate baseline;
    /* Of all the alternatives that have a difference, apart from the baseline: */
    size_t compared, lower, higher, noisy, equal;
    bool partial; /* some figure comes from only some of the seeds */
};

void ranking_add(struct ranking *ranking, const struct comparison *comparison,
                 const struct estimate *estimate);
/* Prints it as a table. */
void ranking_print(FILE *out, const struct ranking *ranking, const struct comparison *comparison);
/* Prints only the baseline's mean and interval, on one line. */
void ranking_print_mean(FILE *out, const struct ranking *ranking,
                        const struct comparison *comparison);
/* Whether the tables' names leave out the answers that they share with the baseline. */
bool ranking_shortens_names(const struct comparison *comparison);

#endif
