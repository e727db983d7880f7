/* Embedding: runs a model as a function call of another program, such as an optimiser or a coupled
 * code, on a communicator of that program's. The model itself needs only ramify.h. */
#ifndef RAMIFY_MPI_H
#define RAMIFY_MPI_H

#include <mpi.h>
#include <stdio.h>

#include "ramify.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ramify_scenario {
    const char *name;  /* "base", or its answers, such as "policy=overtime/seed=3" */
    const char *ended; /* "end-time", "drained", "stopped", "dropped", "failed" or "checkpoint" */
    const char *error; /* empty unless it failed */
    uint64_t digest, events; /* both 0 unless it ran to its end */
    double time;             /* when it ended, in units; infinite if it has no end time */
    double weight;           /* its probability; 1 unless some decision has chances */
    /* In the order of the results' `measures`. A value is NaN if it is not known: the scenario did
     * not run to its end, or observed nothing of that name. */
    const double *values;
} ramify_scenario;

/* A row of `--summary`: a measure's mean over the seeds and its difference from the baseline, with
 * 95% intervals. What is not known is NaN, as the intervals are if `count` is 1. */
typedef struct ramify_estimate {
    const char *scenario; /* without its seed */
    const char *measure;
    size_t count; /* of the seeds that have a value */
    double mean, low, high;
    double difference, difference_low, difference_high;
} ramify_estimate;

/* No pointer in it is NULL, and all are valid until ramify_results_free(). */
typedef struct ramify_results {
    int status;        /* as of ramify_main(): 0 done, 1 failed, 2 bad usage or input, 75 saved */
    const char *error; /* the cause of status 1 or 2, and its remedy; otherwise empty */
    uint64_t digest;   /* of all scenarios that ran to their end; 0 if none did */
    size_t scenario_count, measure_count, estimate_count;
    const ramify_scenario *scenarios; /* by name. Some may have results although others failed */
    /* NAME for a metric's total, or for the mean of an observation or a level, and NAME.FIELD for
     * their other figures, such as "wait.p95". */
    const char *const *measures;
    const ramify_estimate *estimates;
    /* The JSON of `--stats`, with its lists of scenarios and estimates left empty. It is empty if
     * nothing ran. */
    const char *statistics;
} ramify_results;

/* Runs the model on the ranks of `comm`, and returns the same results on each, never NULL. All of
 * them must call it, with the same model and options. MPI_COMM_SELF works without MPI_Init().
 *
 * `options` holds the words of a command line, without the program's name, and ends with NULL. It
 * may be NULL itself. The summary and log lines go to `out`, and errors, warnings and progress to
 * `err`, both on rank 0 of `comm`. Either may be NULL to discard them.
 *
 * Bad options, refused input and model errors come back as a status, and so does a crash in a
 * handler, as status 1. A crash that cannot be contained, and memory that the system refuses,
 * still end the process.
 *
 * On return, signal handlers, the signal mask, the alternate stack, the locale, the floating-point
 * environment, the CPU binding and the standard streams are as they were. A process may make any
 * number of runs, but only one at a time. */
RAMIFY_API ramify_results *ramify_run(const ramify_model *model, MPI_Comm comm,
                                      const char *const *options, FILE *out, FILE *err);
/* NULL is allowed. */
RAMIFY_API void ramify_results_free(ramify_results *results);

/* These look up by name. Where there is no such entry they return NULL, or NaN. */
RAMIFY_API const ramify_scenario *ramify_find_scenario(const ramify_results *results,
                                                       const char *scenario);
RAMIFY_API double ramify_find_value(const ramify_results *results, const char *scenario,
                                    const char *measure);
RAMIFY_API const ramify_estimate *ramify_find_estimate(const ramify_results *results,
                                                       const char *scenario, const char *measure);

#ifdef __cplusplus
}
#endif

#endif
