/* Where a run's results go. Rank 0 claims and tries the places at set-up, so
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

enum records { RECORDS_ALL, RECORDS_CHANGES, RECORDS_PARTS };

/* The options set the first two members, and the single files' names. */
struct destination {
    const char *folder; /* --output, or NULL */
    enum records records;
    const char *place;          /* the folder's absolute path */
    int table_count;            /* 0 without a folder, and on a rank that writes no table */
    struct result_file *tables; /* with parts, this rank's */
    struct single_file singles[SINGLE_FILES];
    /* On rank 0: the tables' files of other names, which earlier runs have left. */
    struct relic {
        struct result_file file;
        bool is_replaced; /* by another rank's part */
    } * relics;
    int relic_count;
    int parts; /* on rank 0: how many each table has, or 0 */
};

/* Its field is an `enum records`. */
option_reader destination_read_records;
/* The kinds of line that rank 0 writes, as bits. */
unsigned destination_gathered_kinds(const struct destination *to);
/* For a rank other than 0, with parts: names its files. Call it again if tables are added. */
void destination_name_part(struct destination *to, struct output *output, int part);
/* Refuses a path that cannot be written, is in use, or is one of the inputs. Call this and the next
 * again if the model has added tables. */
void destination_prepare(struct destination *to, struct output *output,
                         const struct options *options);
/* Moves an earlier run's files out of the way. The tables stay if the console has an error. */
void destination_clear(struct destination *to, struct output *output);
/* Before the first row: removes the partial tables of earlier runs that this one will not replace.
 */
void destination_remove_partials(const struct destination *to);
/* On rank 0: publishes the other ranks' parts. A failure ends the run, by console_abort(). */
void destination_publish_parts(const struct destination *to, const struct model *model);
/* For a run that is refused after all. */
void destination_restore(struct destination *to);
/* For a run that has succeeded: the earlier files are no longer needed. */
void destination_conclude(const struct destination *to);

#endif
