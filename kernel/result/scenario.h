/* Each scenario's result, worked out on rank 0 from the totals and the endings. */
#ifndef KERNEL_RESULT_SCENARIO_H
#define KERNEL_RESULT_SCENARIO_H

#include <jansson.h>

#include "kernel/result/totals.h"

struct scenario {
    char *name;
    json_t *path;      /* pairs of decision and choice, from the root of the tree */
    uint64_t *answers; /* cloning's own */
    struct tally tally;
    const struct effect *failure; /* or drop; NULL if there is neither */
    ramify_time stop;             /* TIME_NEVER unless it stopped */
};

struct scenario_list {
    struct scenario *items;
    size_t count, capacity;
};

/* In the order of their names. Returns false after rank_abort(). */
bool scenarios_collect(struct rank *rank, struct scenario_list *scenarios);
void scenarios_release(struct scenario_list *scenarios);

bool scenario_is_in(struct rank *rank, const struct scenario *scenario, set_id set);
/* Sets `failure` and `stop`. */
void scenario_find_ending(struct rank *rank, struct scenario *scenario);
/* Whether the effect came before any failure in the scenario. */
bool scenario_reaches(const struct scenario *scenario, const struct effect *effect);
/* Whether the effect belongs to the scenario as well. */
bool scenario_has(struct rank *rank, const struct scenario *scenario, const struct effect *effect);

#endif
