/* Each scenario's result, worked out on rank 0 from the totals and the endings. */
#ifndef KERNEL_OUTPUT_SCENARIO_H
#define KERNEL_OUTPUT_SCENARIO_H

#include <jansson.h>

#include "kernel/output/answers.h"
#include "kernel/output/index.h"
#include "kernel/output/output.h"

struct scenario {
    size_t path, depth; /* see scenario_path() */
    uint64_t *answers;  /* a bit for each level of the model's set operations */
    struct tally tally;
    const struct effect *failure; /* or drop; NULL if there is neither */
    ramify_time stop;             /* TIME_NEVER unless it stopped */
};

struct scenario_list {
    struct scenario *items;
    size_t count, capacity;
    size_t words; /* of each one's answers */
    size_t most;  /* if not 0, only a glimpse is wanted, and further scenarios are left out */
    struct scenario_index index;
    struct answer_table known;
    struct buffer paths;
    char seed[24]; /* empty unless the run is a replication */
    /* The latest leaf's answers as they were given, and the places of its path in name order. */
    struct {
        struct answer *answers;
        uint32_t *order;
        size_t capacity;
    } latest;
};

static inline struct path scenario_path(const struct scenario_list *scenarios,
                                        const struct scenario *scenario)
{
    return path_at((const uint32_t *)scenarios->paths.data + scenario->path, scenario->depth);
}

/* An empty list. In a replication, the seed will be the root of each path. */
struct scenario_list scenarios_begin(const struct model *model);
/* Adds a leaf of the scenario tree, by its path from the root and the `words` of its bits. The
 * answers' texts must stay as they are until the last leaf has been added. */
void scenarios_add(struct scenario_list *scenarios, const struct answer *path, size_t depth,
                   const uint64_t *bits, size_t words);
/* Sorts them by name, makes the index, and finds each one's tally and ending. */
void scenarios_complete(const struct output *output, struct scenario_list *scenarios);
void scenarios_release(struct scenario_list *scenarios);
/* An index over some of a list's scenarios. */
struct scenario_index scenarios_index(const struct model *model, const struct scenario *scenarios,
                                      size_t count, size_t words);

bool scenario_is_in(const struct model *model, const struct scenario *scenario, set_id set);
/* Sets `failure` and `stop` of a scenario that is in no list. */
void scenario_find_ending(const struct endings *endings, struct scenario *scenario);
/* Whether the effect came before any failure in the scenario. */
bool scenario_reaches(const struct scenario *scenario, const struct effect *effect);
/* Whether the effect belongs to the scenario as well. */
bool scenario_has(const struct model *model, const struct scenario *scenario,
                  const struct effect *effect);

#endif
