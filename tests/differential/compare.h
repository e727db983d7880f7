/* Each function describes the first difference in a string to be freed, or returns NULL. */
#ifndef TESTS_DIFFERENTIAL_COMPARE_H
#define TESTS_DIFFERENTIAL_COMPARE_H

#include "tests/differential/lines.h"
#include "tests/network/run.h"

/* Exit status, scenarios, metrics, log lines, and records. */
char *compare_with_reference(const struct run *run, const struct written *written,
                             const struct blueprint *blueprint, struct tree expected);
/* Each scenario of `run` against its namesake in `model`, and the run's digest if they have the
 * same scenarios. */
char *compare_digests(const struct run *run, const struct run *model);
/* The trace that the run of this name has left in the folder. */
char *compare_trace(const char *folder, const char *run, const struct blueprint *blueprint,
                    struct tree expected);

#endif
