/* The right answer for a random model, from a simulator that is too simple to be wrong. It has one
 * sorted list of events, runs each scenario from the start, and offers each publication to every
 * LP. Of the kernel it uses the random number generator alone. */
#ifndef TESTS_DIFFERENTIAL_REFERENCE_REFERENCE_H
#define TESTS_DIFFERENTIAL_REFERENCE_REFERENCE_H

#include "tests/differential/model/behaviour.h"
#include "tests/differential/reference/series.h"

enum { LOG = TABLES, TRACE, OUTPUTS };

struct leaf {
    char name[2 * NAME_BYTES * (MOST_VARIABLES + 1)];
    const char *ended;
    bool finished; /* neither failed nor dropped */
    char error[128];
    ramify_time time;
    uint64_t events;
    double weight;
    double metrics[METRICS]; /* NaN if never reported */
    struct figure observations[OBSERVATIONS][MOST_FIGURES + 1], levels[LEVELS][MOST_FIGURES + 1];
    char *outputs[OUTPUTS]; /* lines, without the scenario's name */
    uint64_t witnesses[MOST_LPS];
};

struct tree {
    size_t count;
    struct leaf *leaves; /* sorted by name */
};

struct tree reference_run(const struct blueprint *blueprint, struct question question);
void reference_release(struct tree *tree);

#endif
