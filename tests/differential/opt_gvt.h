/* Directed cases for what random models seldom reach: a catch-up in the middle of a round. */
#ifndef TESTS_DIFFERENTIAL_OPT_GVT_H
#define TESTS_DIFFERENTIAL_OPT_GVT_H

#include "tests/support/suite.h"

void opt_gvt_add_tests(TCase *tests);

#endif
