/* What happened in many cases. Agreement with the reference says nothing of a path that never ran.
 */
#ifndef TESTS_DIFFERENTIAL_TALLY_H
#define TESTS_DIFFERENTIAL_TALLY_H

#include "tests/differential/command.h"
#include "tests/network/run.h"

enum { TALLY_COUNTERS = 96 };

struct tally {
    uint64_t runs[TALLY_COUNTERS]; /* in which each thing happened */
};

void tally_add(struct tally *tally, const struct blueprint *blueprint, const struct errand *errand,
               const struct run *run);
void tally_print(const struct tally *tally, FILE *out);
/* The name of something that these features should have caused but did not; NULL if none. */
const char *tally_gap(const struct tally *tally, uint64_t features);

#endif
