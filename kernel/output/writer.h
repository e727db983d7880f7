/* Puts lines where they end up: rows in their files, and log lines on standard output. It lasts for
 * the study, so it takes first the lines that are streamed during the run, and then the rest. A
 * write that fails ends the run, through console_abort(). */
#ifndef KERNEL_OUTPUT_WRITER_H
#define KERNEL_OUTPUT_WRITER_H

#include "kernel/output/answers.h"
#include "kernel/output/destination.h"
#include "kernel/output/rows.h"
#include "kernel/output/table_file.h"

/* The caller sets the first two members. */
struct writer {
    struct output *output;
    struct destination *to;

    struct buffer expected; /* the name that streamed lines bear */
    uint64_t first_seed;    /* the one that they come from */
    bool expects_several;   /* scenarios */
    struct table_files {
        struct table_file *items; /* NULL until they are opened */
        int count;
        bool is_settled, is_closed;
    } files[LINE_KINDS];
    bool has_shared; /* some file has started afresh, and keeps rows for each scenario */
    struct buffer row;
};

/* Before any line: the answers that the run's scenario will probably have. */
void writer_expect(struct writer *writer, const struct answer *answers, size_t count);
/* Says that the run may have several scenarios. Log lines then wait for its end, because they
 * cannot be given their names afterwards. */
void writer_expect_several(struct writer *writer);
bool writer_expects(const struct writer *writer, const char *name);

/* Makes this rank's files for one kind of line, with their headings, unless it has done so. */
void writer_open(struct writer *writer, enum line_kind kind);
/* Writes a line that every scenario has, under the expected name, and shows it to the archive. */
void writer_stream(struct writer *writer, const struct effect *line);
void writer_flush(struct writer *writer);
/* Whether streamed rows go anywhere: to a file, or to the archive. */
bool writer_keeps_rows(const struct writer *writer);

/* Before the lines that were not streamed; only the first call counts. `is_as_expected` says that
 * the study has only the expected scenario. Otherwise, call the second for each scenario that has
 * the streamed lines. */
void writer_settle(struct writer *writer, enum line_kind kind, bool is_as_expected);
void writer_repeat_shared(struct writer *writer, enum line_kind kind, const char *scenario);
void writer_put(struct writer *writer, const struct buffer *scenario, const struct row *row);
void writer_close(struct writer *writer, enum line_kind kind);
/* On rank 0, once every rank has closed its files: gives them their names. */
void writer_publish(struct writer *writer);
/* Leaves the partial files that have rows. */
void writer_release(struct writer *writer);

#endif
