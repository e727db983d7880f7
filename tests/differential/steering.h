/* A random model under random commands, at random moments. The reference knows no commands, so the
 * run is compared with the kernel's sequential run of its `replay`, and one of its scenarios with a
 * plain run that has only that scenario's answers. */
#ifndef TESTS_DIFFERENTIAL_STEERING_H
#define TESTS_DIFFERENTIAL_STEERING_H

#include "tests/differential/tally.h"

struct steered_trial {
    const struct blueprint *blueprint;
    const struct plan *plan;
    const char *folder;
    FILE *diary;
    struct tally *tally;
    struct traffic
        unsteered; /* the most that one leg of the plan has taken, to pace the commands */
};

/* Describes the first difference in a string to be freed, or returns NULL. */
char *steering_examine(const struct steered_trial *trial);

#endif
