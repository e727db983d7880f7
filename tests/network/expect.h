/* Check tests on the simulated network. Runs, strings and the scratch folder last for one test. */
#ifndef TESTS_NETWORK_EXPECT_H
#define TESTS_NETWORK_EXPECT_H

#include <string.h>

#include "tests/network/modes.h"
#include "tests/network/run.h"
#include "tests/support/suite.h"

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

/* The suite's one test case, whose tests may use this header. */
TCase *simulated_case(Suite *suite);
/* Runs the test once per mode from `first` to `last`, which it finds in `_i`. */
void add_in_modes(TCase *tests, const TTest *test, enum sync first, enum sync last);
void add_in_every_mode(TCase *tests, const TTest *test);

struct machine {
    enum sync sync;
    int ranks;
    struct conditions conditions;
};

/* The ranks that a mode needs for so many partitions: one if sequential, two each for replicas. */
struct machine calm(enum sync sync, int partitions);
struct machine rough(enum sync sync, int partitions, uint64_t seed);
struct machine alone(void);
/* Calm, but rank 0 takes one event a step and is slow, so that optimistic ranks run far ahead. */
struct machine lopsided(enum sync sync, int partitions);

/* Runs the model with --sync and these options, and fails unless it exits with `status`. */
const struct run *expect_run(int status, const ramify_model *model, struct machine machine,
                             const char *format, ...) RAMIFY_PRINTF(4, 5);
/* The same with no --sync. */
const struct run *expect_run_with(int status, const ramify_model *model, struct machine machine,
                                  const char *options);

/* In a pattern, `*` stands for any text within a line. */
void expect_text(const char *text, const char *pattern);
/* The run printed exactly one error, which holds the pattern. */
void expect_error(const struct run *run, const char *pattern);
void expect_number(const struct run *run, const char *path, double value);
void expect_positive(const struct run *run, const char *path);
void expect_string(const struct run *run, const char *path, const char *value);
/* The same digest, committed events, and outcome of each scenario. */
void expect_same_result(const struct run *run, const struct run *reference);

int occurrences(const char *text, const char *part);
/* The most ranks that one rank dealt with, but for rank 0, which gathers everyone's results. */
double most_peers(const struct run *run);

const char *format_text(const char *format, ...) RAMIFY_PRINTF(1, 2);
/* A path in the test's own folder. */
const char *scratch(const char *name);
/* Writes a file there, and returns its path. */
const char *scratch_file(const char *name, const char *content);
/* The content of a file there; NULL if there is none. */
const char *scratch_read(const char *name);

#endif
