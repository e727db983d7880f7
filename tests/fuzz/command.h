/* The fuzz target for a command's file, and for the `vary` or `drop` that it may hold. */
#ifndef TESTS_FUZZ_COMMAND_H
#define TESTS_FUZZ_COMMAND_H

#include "kernel/ramify.h"

void fuzz_read_command(ramify_setup *setup, const char *path);

#endif
