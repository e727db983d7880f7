/* The tables and the log of a run against the reference's. Each function describes the first
 * difference in a string to be freed, or returns NULL. */
#ifndef TESTS_DIFFERENTIAL_LINES_H
#define TESTS_DIFFERENTIAL_LINES_H

#include "tests/differential/plan.h"
#include "tests/differential/reference/reference.h"

struct written {
    const char *folder; /* NULL without --output */
    enum layout layout;
    int ranks;
    const char *out;         /* what it printed */
    const char *earlier_out; /* what the legs before it did */
    bool rewound;            /* one of those went on beyond the checkpoint that was resumed */
    bool lost_printer;       /* one of them, or this one, went on without its rank 0 */
};

char *compare_lines(const struct written *written, const struct blueprint *blueprint,
                    struct tree expected);
/* For a leg with one scenario that has stopped at a checkpoint: whatever it has left in its partial
 * tables must be whole rows of the result, and in one file, its first ones. */
char *compare_partial_tables(const struct written *written, const struct blueprint *blueprint,
                             struct tree expected);

#endif
