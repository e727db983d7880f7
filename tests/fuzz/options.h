/* The targets for the command line and for config files. */
#ifndef TESTS_FUZZ_OPTIONS_H
#define TESTS_FUZZ_OPTIONS_H

#include "tests/fuzz/targets.h"

void fuzz_read_arguments(ramify_setup *setup, const char *path);
void fuzz_read_config(ramify_setup *setup, const char *path);

#endif
