/* Where a run's results go. Only rank 0 uses this. The places are claimed and tried at set-up, so
 * that no run does its work and then finds that it cannot keep the results. */
#ifndef KERNEL_OUTPUT_DESTINATION_H
#define KERNEL_OUTPUT_DESTINATION_H

#include "kernel/options/options.h"
#include "kernel/output/output.h"
#include "kernel/output/result_file.h"

/* A result that has a file to itself, named by an option. */
struct single_file {
    const char *name; /* NULL if the option was not given */
    const char *option;
    /* It has no path if it is written in place, as to a pipe or a device. */
    struct result_file file;
    bool cleared;
};

enum { SINGLE_STATISTICS, SINGLE_SUMMARY, SINGLE_TRACE, SINGLE_FILES };

/* The options set the folder and the single files' names. */
struct destination {
    const char *folder; /* --output, or NULL */
    int table_count;    /* 0 without a folder */
    struct result_file *tables;
    struct single_file singles[SINGLE_FILES];
};

/* Refuses a path that cannot be written, is in use, or is one of the inputs. Call this and the next
 * again if the model has added tables. */
void destination_prepare(struct destination *to, struct output *output,
                         const struct options *options);
/* Moves an earlier run's files out of the way. The tables stay if the console has an error. */
void destination_clear(struct destination *to, struct output *output);
/* For a run that is refused after all. */
void destination_restore(struct destination *to);
/* For a run that has succeeded: the earlier files are no longer needed. */
void destination_conclude(const struct destination *to);

#endif
