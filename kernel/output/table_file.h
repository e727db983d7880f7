/* A CSV file that grows by whole rows, under its partial name until it is published.
 *
 * Rows that were written before the run's scenarios were known bear the name that was expected. If
 * that was wrong, the file starts afresh, and the old one is kept open as the source of the rows
 * that all scenarios share. */
#ifndef KERNEL_OUTPUT_TABLE_FILE_H
#define KERNEL_OUTPUT_TABLE_FILE_H

#include "kernel/base/buffer.h"
#include "kernel/output/result_file.h"

/* The caller sets the first three members. A file without a path is written in place. */
struct table_file {
    struct result_file *file;
    const char *columns; /* after `lp` */
    bool has_changes;    /* the column `change` follows them */

    struct buffer waiting;                /* whole rows, which the caller appends */
    uint64_t heading, size, sent_to_disk; /* bytes from the file's start */
    FILE *shared;                         /* the old file, or NULL */
    uint64_t shared_end;
};

/* All that return bool return false with errno set. */
bool table_file_open(struct table_file *table);
/* Writes what waits. The first does so only once that is worth a system call. */
bool table_file_spill(struct table_file *table);
bool table_file_flush(struct table_file *table);
/* Makes an open file fit for the results. Its rows stay if `keeps_rows`, unless the file is no
 * longer this run's. Otherwise they become the shared rows. */
bool table_file_settle(struct table_file *table, bool keeps_rows);
/* Appends the shared rows, with this in their first column. */
bool table_file_repeat_shared(struct table_file *table, const char *scenario);
/* Waits until all is on disk. */
bool table_file_close(struct table_file *table);
/* A file that has not been published is removed, unless it has rows and `keeps_rows`. */
void table_file_release(struct table_file *table, bool keeps_rows);

#endif
