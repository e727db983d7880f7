/* A directed case for what random models almost never do: move an LP whose timer is all there is.
 */
#ifndef TESTS_DIFFERENTIAL_MIGRANT_H
#define TESTS_DIFFERENTIAL_MIGRANT_H

#include "tests/support/suite.h"

void migrant_add_tests(TCase *tests);

#endif
