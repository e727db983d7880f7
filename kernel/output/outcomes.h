/* The model's answer: how each scenario of a study ended, and what it measured. An outcome names no
 * set, so it outlives the run that it comes from. */
#ifndef KERNEL_OUTPUT_OUTCOMES_H
#define KERNEL_OUTPUT_OUTCOMES_H

#include "kernel/output/readings.h"
#include "kernel/output/rows.h"
#include "kernel/output/warnings.h"

/* A study ended as the first of these that any of its scenarios did. */
enum ended {
    ENDED_CHECKPOINT,
    ENDED_FAILED,
    ENDED_END_TIME,
    ENDED_STOPPED,
    ENDED_DRAINED,
    ENDED_DROPPED,
    ENDED_KINDS
};

extern const char *const ENDED_NAMES[ENDED_KINDS];

/* The path is followed by the readings, in the order of their names, and by the error's text. */
struct outcome {
    uint64_t digest, events;
    double time;   /* units; infinite if the model has no end */
    double weight; /* the scenario's probability; 1 unless it has one */
    struct row_span rows;
    uint32_t ended, depth, reading_bytes, error_bytes;
    uint32_t path[];
};

struct measured {
    uint32_t measure, count;
    double values[]; /* as reading_fields() names them */
};

_Static_assert(sizeof(struct outcome) == 72, "checkpoints rely on this layout");

struct measure {
    char *name; /* as the model gave it */
    char *key;  /* in UTF-8, and unlike that of any other name */
    enum reading_kind kind;
    uint32_t fields;
};

/* All zeros is an empty one. */
struct outcomes {
    struct outcome **items; /* by name, after outcomes_complete() */
    size_t count, capacity;
    struct answer_table answers;
    struct {
        struct measure *items; /* likewise */
        size_t count, capacity;
    } measures;
    json_t *measure_numbers; /* by kind and name, until outcomes_complete() */
    struct warnings warnings;
    uint64_t committed; /* events, of which a shared one counts once */
    struct {
        char **items; /* the memory in which the outcomes lie */
        size_t count, capacity;
    } blocks;
};

static inline struct path outcome_path(const struct outcome *outcome)
{
    return path_at(outcome->path, outcome->depth);
}

static inline struct measured *outcome_readings(const struct outcome *outcome)
{
    return (void *)(outcome->path + 2 * (size_t)outcome->depth);
}

/* Only for one that has failed. */
static inline const char *outcome_error(const struct outcome *outcome)
{
    return (const char *)outcome_readings(outcome) + outcome->reading_bytes;
}

/* Whether it ran to its end, and so has a digest and complete readings. */
static inline bool outcome_is_whole(const struct outcome *outcome)
{
    return outcome->ended >= ENDED_END_TIME && outcome->ended <= ENDED_DRAINED;
}

#define EACH_READING(each, outcome)                                                                \
    for (struct measured * (each) = outcome_readings(outcome);                                     \
         (const char *)(each) < outcome_error(outcome);                                            \
         (each) = (void *)((each)->values + (each)->count))

/* NULL if the scenario has not reported it. */
const struct measured *outcome_reading(const struct outcome *outcome, size_t measure);

/* Adds the measure if it is new. */
uint32_t outcomes_measure(struct outcomes *outcomes, const char *name, enum reading_kind kind);
/* Puts them in the order of their names. */
void outcomes_sort(struct outcomes *outcomes);
/* Once all are there: sorts them and their measures, and gives each measure its key. */
void outcomes_complete(struct outcomes *outcomes);
/* For a study that stops at a checkpoint, so that no scenario has a result yet. */
void outcomes_suspend(struct outcomes *outcomes);
/* Adds the ending, digest and warnings of the whole study. Its "scenarios" are left empty. */
void outcomes_add(const struct outcomes *outcomes, json_t *statistics);
/* Leaves it empty, and fit for use. */
void outcomes_release(struct outcomes *outcomes);

#endif
