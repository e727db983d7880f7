#include "kernel/output/tables.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/cell.h"
#include "kernel/base/files.h"
#include "kernel/output/collate.h"
#include "kernel/output/estimates.h"
#include "kernel/output/listing.h"

enum { PIPE_POLL_MICROSECONDS = 20000 }; /* too short to notice, and too long to cost a CPU */

#define CANNOT_WRITE "cannot write %s: %s; make room, or name another place"

static void fail_to_write(struct console *console, const char *path)
{
    console_abort(console, STATUS_FAILED, CANNOT_WRITE, path, strerror(errno));
}

static bool write_header(FILE *file, const char *columns)
{
    fputs("scenario,time,lp,", file);
    for (const char *c = columns; *c; c++) {
        if ((c == columns || c[-1] == ',') && starts_formula(*c))
            fputc('\'', file);
        fputc(*c, file);
    }
    return fputc('\n', file) != EOF && !ferror(file);
}

/* The tables of --output, and then the trace. NULL after the last. */
static struct result_file *table_at(struct destination *to, int index)
{
    struct result_file *trace = &to->singles[SINGLE_TRACE].file;
    return index < to->table_count                   ? &to->tables[index]
           : index == to->table_count && trace->path ? trace
                                                     : NULL;
}

static void open_tables(struct output *output, struct destination *to)
{
    for (int i = 0; table_at(to, i) && !output->console->error; i++)
        if (!result_file_open(table_at(to, i)) ||
            !write_header(table_at(to, i)->stream, i < to->table_count
                                                       ? output->model->declared->tables[i].columns
                                                       : output->trace.columns))
            fail_to_write(output->console, table_at(to, i)->name);
}

static void close_tables(struct output *output, struct destination *to)
{
    for (int i = 0; table_at(to, i) && !output_must_stop(output); i++)
        if (!result_file_close(table_at(to, i)))
            fail_to_write(output->console, table_at(to, i)->name);
}

static void discard_tables(struct destination *to)
{
    for (int i = 0; table_at(to, i); i++)
        result_file_discard(table_at(to, i));
}

static bool publish(struct console *console, struct result_file *file)
{
    if (!result_file_publish(file))
        return false;
    if (file->displaced)
        console_fail_late(console,
                          "this run's claim on the place for its results was removed or taken "
                          "over, so they have names like %s; rename them",
                          file->name);
    return true;
}

void tables_try(struct output *output, struct destination *to)
{
    open_tables(output, to);
    close_tables(output, to);
    discard_tables(to);
}

struct writer {
    struct output *output;
    struct destination *to;
    const struct answer_table *answers;
    const struct scenario_list *scenarios; /* if the rows come from the spool */
    struct path path;                      /* of the scenario whose turn it is */
    const uint32_t *named;                 /* the path that `name` was made from */
    struct buffer name, row;
};

static void write_row(void *context, const struct row *row)
{
    struct writer *writer = context;
    bool logs = row->table == TABLE_OF_LOG;
    struct result_file *file = row->table == TABLE_OF_TRACE
                                   ? table_at(writer->to, writer->to->table_count)
                               : !logs && writer->to->folder ? &writer->to->tables[row->table]
                                                             : NULL;
    if (!logs && !file)
        return;
    struct buffer *name = &writer->name;
    if (!name->size || writer->named != writer->path.from_root)
        answers_name(writer->answers, writer->path, name);
    writer->named = writer->path.from_root;
    name->data[name->size] = logs ? ' ' : ',';
    if (logs)
        console_clear_line(writer->output->console);
    FILE *stream = logs ? writer->output->console->out : file->stream;
    bool written =
        ((logs && !writer->path.depth) || fwrite(name->data, name->size + 1, 1, stream) == 1) &&
        fwrite(row->text, row->length, 1, stream) == 1;
    if (!written && !logs)
        fail_to_write(writer->output->console, file->name);
}

static void write_effect(void *context, const struct scenario *scenario,
                         const struct effect *effect)
{
    struct writer *writer = context;
    if (effect->kind == EFFECT_RECORD && !writer->to->folder)
        return;
    writer->path = scenario_path(writer->scenarios, scenario);
    writer->row.size = 0;
    row_format(writer->output->model, effect, &writer->row);
    write_row(writer, (const struct row *)writer->row.data);
}

static void finish_tables(struct writer *writer)
{
    struct destination *to = writer->to;
    console_clear_line(writer->output->console);
    close_tables(writer->output, to);
    bool whole = !output_must_stop(writer->output);
    for (int i = 0; whole && table_at(to, i); i++)
        if (!publish(writer->output->console, table_at(to, i)))
            fail_to_write(writer->output->console, table_at(to, i)->name);
    discard_tables(to);
    buffer_release(&writer->name);
    buffer_release(&writer->row);
}

void tables_write(struct output *output, const struct scenario_list *scenarios,
                  struct destination *to)
{
    struct writer writer = {output, to, &scenarios->known, .scenarios = scenarios};
    open_tables(output, to);
    if (to->table_count || output->spool.has_logs)
        collate(output, scenarios, write_effect, &writer);
    finish_tables(&writer);
}

void tables_write_results(struct output *output, struct results *results, struct destination *to)
{
    const struct outcomes *outcomes = &results->outcomes;
    struct writer writer = {output, to, .answers = &outcomes->answers};
    open_tables(output, to);
    for (size_t i = 0; i < outcomes->count; i++) {
        output_note_written(output, (double)i / (double)outcomes->count);
        writer.path = outcome_path(outcomes->items[i]);
        results_list_rows(results, output, outcomes->items[i], write_row, &writer);
    }
    finish_tables(&writer);
}

/* A blocking open() of a pipe that has no reader would not notice a request to stop. */
static FILE *open_in_place(struct output *output, const struct single_file *single)
{
    const char *path = single->name;
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISFIFO(status.st_mode))
        return fopen(path, "we");
    activity_begin(output->console->activity,
                   "waiting to write %s to the pipe %s; start the program that reads it",
                   single->option, path);
    activity_awaits_pipe(output->console->activity);
    int file;
    while ((file = open(path, O_WRONLY | O_NONBLOCK | O_CLOEXEC)) < 0 && errno == ENXIO &&
           !output_is_interrupted(output))
        usleep(PIPE_POLL_MICROSECONDS);
    return file >= 0 && fcntl(file, F_SETFL, 0) == 0 ? fdopen(file, "w") : NULL;
}

/* These three return false with errno set. Without a `frame`, the content is the summary. */
static bool write_content(FILE *stream, const char *frame, const struct results *results)
{
    return frame ? listing_write(stream, frame, results)
                 : estimates_write(stream, &results->comparison, &results->expectations.comparison);
}

static bool write_in_place(struct output *output, const struct single_file *single,
                           const char *frame, const struct results *results)
{
    fflush(output->console->out);
    /* Opening a log file anew would erase what it holds. */
    FILE *own = console_stream_at(output->console, single->name);
    FILE *stream = own ? own : open_in_place(output, single);
    if (!stream)
        return output->interrupted;
    bool written = write_content(stream, frame, results);
    return (own ? fflush(own) == 0 : stream_close_synced(stream)) && written;
}

static bool write_single(struct output *output, struct single_file *single, const char *frame,
                         const struct results *results)
{
    struct result_file *file = &single->file;
    if (!file->path)
        return write_in_place(output, single, frame, results);
    return result_file_open(file) && write_content(file->stream, frame, results) &&
           result_file_close(file) && publish(output->console, file);
}

void tables_write_summary(struct output *output, const struct results *results,
                          struct destination *to)
{
    struct single_file *single = &to->singles[SINGLE_SUMMARY];
    if (!single->name || output_must_stop(output) || write_single(output, single, NULL, results))
        return;
    console_fail_late(output->console, CANNOT_WRITE, single->file.name, strerror(errno));
    result_file_discard(&single->file);
    single->file.path = NULL; /* so that destination_conclude() leaves the earlier run's file */
}

void tables_write_statistics(struct output *output, const char *frame,
                             const struct results *results, struct destination *to)
{
    struct single_file *single = &to->singles[SINGLE_STATISTICS];
    if (single->name && !write_single(output, single, frame, results))
        fail_to_write(output->console, single->file.name ? single->file.name : single->name);
    result_file_discard(&single->file);
}
