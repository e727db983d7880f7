/* A directed case for what random stalls seldom reach: a rank wakes just as it is shut out. */
#ifndef TESTS_DIFFERENTIAL_FENCING_H
#define TESTS_DIFFERENTIAL_FENCING_H

#include "tests/support/suite.h"

void fencing_add_tests(TCase *tests);

#endif
