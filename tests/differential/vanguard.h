/* Directed cases for what random models seldom reach: a catch-up in the middle of a round. */
#ifndef TESTS_DIFFERENTIAL_VANGUARD_H
#define TESTS_DIFFERENTIAL_VANGUARD_H

#include "tests/support/suite.h"

void vanguard_add_tests(TCase *tests);

#endif
