/* One case of the differential test: a random model, run by a random plan, against the reference
 * and against the kernel's own sequential run. */
#ifndef TESTS_DIFFERENTIAL_TRIAL_H
#define TESTS_DIFFERENTIAL_TRIAL_H

#include "tests/differential/tally.h"

enum { MOST_SIMULATED_RANKS = 64, MOST_REAL_RANKS = 6 };

struct trial_settings {
    const char *launcher; /* for real ranks; NULL for simulated ones */
    int most_ranks;       /* even, because replicas come in pairs */
    bool any_size;        /* no model is shortened to fit the step limit */
    /* Prints each run's options before it and its output afterwards, and keeps the files. */
    bool verbose;
};

/* Returns NULL if all agree, or else a report to be freed. */
char *trial_run(struct recipe recipe, const struct trial_settings *settings, struct tally *tally);

#endif
