/* A whole run of a model on the simulated network, in one call:
 *
 *     struct run run = run_model(&model, 4, conditions_rough(seed), "--sync=%s --end=10", mode);
 *     ck_assert_msg(run.status == STATUS_DONE, "%s", run.err);
 *     ck_assert(run_number(&run, "messages.null") > 0);
 *     run_release(&run);
 */
#ifndef TESTS_NETWORK_RUN_H
#define TESTS_NETWORK_RUN_H

#include <jansson.h>

#include "tests/network/network.h"

/* Statuses that no correct run has. `err` then ends with an explanation. */
enum { RUN_HUNG = -1, RUN_RANKS_DISAGREE = -2, RUN_BAD_STATISTICS = -3, RUN_ALL_LOST = -4 };

struct run {
    int status;
    json_t *statistics; /* NULL if nothing ran */
    char *out, *err;    /* what all the ranks printed */
    bool lost_first;    /* rank 0 has died, or was shut out */
    struct traffic traffic;
};

/* The formatted options are split at spaces. */
struct run run_model(const ramify_model *model, int ranks, struct conditions conditions,
                     const char *format, ...) RAMIFY_PRINTF(4, 5);
/* The same with the options, but not the program's name, in an array that ends with NULL. */
struct run run_arguments(const ramify_model *model, int ranks, struct conditions conditions,
                         char *const *arguments);
void run_release(struct run *run);
/* Cuts a line at its spaces. The caller frees the array, which ends with NULL. */
char **run_split(char *line);

/* A part of the statistics by a path such as "scenarios.0.digest"; NULL if there is none. */
json_t *run_value(const struct run *run, const char *path);
/* NaN if there is no such number, so that a comparison with it fails. */
double run_number(const struct run *run, const char *path);
/* NULL if there is no such string. */
const char *run_text(const struct run *run, const char *path);

#endif
