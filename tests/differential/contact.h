/* A directed case for what random models almost never do: meet just after a horizon. */
#ifndef TESTS_DIFFERENTIAL_CONTACT_H
#define TESTS_DIFFERENTIAL_CONTACT_H

#include "tests/support/suite.h"

void contact_add_tests(TCase *tests);

#endif
