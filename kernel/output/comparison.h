/* Sorts a study's scenarios into alternatives, and finds the baseline of each seed. An alternative
 * is a scenario's name without its seed, and its members are the scenarios of that name. */
#ifndef KERNEL_OUTPUT_COMPARISON_H
#define KERNEL_OUTPUT_COMPARISON_H

#include "kernel/output/baseline.h"
#include "kernel/output/outcomes.h"

struct alternative {
    struct path path;      /* only good for its name */
    uint32_t first, count; /* of the members */
    bool is_baseline;      /* several are, if some seeds ask a decision and others do not */
};

/* All zeros is an empty one. */
struct comparison {
    const struct outcomes *outcomes;
    struct alternative *items; /* by name */
    size_t count, capacity;
    struct replicate {
        const struct outcome *outcome;
        const uint32_t *unseeded; /* its answers in name order */
        uint32_t seed, place;     /* its seed's number here, and its place among the outcomes */
    } * members;
    uint32_t *numbers;                  /* that the members' answers lie in */
    double warmup;                      /* units */
    size_t seeds;                       /* 0 without replications */
    uint64_t last_seed;                 /* the greatest */
    const struct outcome **baselines;   /* by seed; NULL where it did not run to its end */
    const struct alternative *baseline; /* the one with the most answers, or NULL */
};

/* The outcomes must be complete, and must outlast it. */
void comparison_make(struct comparison *comparison, const struct outcomes *outcomes,
                     const struct baseline *baseline, double warmup);
/* Replaces the contents of `name`. */
const char *alternative_name(const struct comparison *comparison,
                             const struct alternative *alternative, struct buffer *name);
/* Adds the baseline's name, and a warning for each of its answers that no seed asked for. The
 * "estimates" are left empty. */
void comparison_add(const struct comparison *comparison, const struct baseline *baseline,
                    json_t *statistics);
/* Leaves it empty, and fit for use. */
void comparison_release(struct comparison *comparison);

#endif
