/* A set-up and a scratch file, for tests of code that reads input. */
#ifndef TESTS_TEXT_INPUT_H
#define TESTS_TEXT_INPUT_H

#include <string.h>

#include "kernel/base/setup.h"
#include "tests/support/suite.h"

extern ramify_setup input_setup;

/* A test case whose tests may use this header. */
TCase *input_case(Suite *suite, const char *name);
/* The path of a new file with this content, which lasts for the test. */
const char *input_bytes(const void *bytes, size_t size);
const char *input_file(const char *text);
/* Calls `action`, and returns the message with which it refused, or NULL. */
const char *input_attempt(void (*action)(const void *), const void *argument);
/* Fails unless `action` refuses with one line that holds `expected`. */
void input_expect_refusal(void (*action)(const void *), const void *argument, const char *expected);
void input_expect_success(void (*action)(const void *), const void *argument);

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#endif
