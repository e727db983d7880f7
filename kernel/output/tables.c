#include "kernel/output/tables.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/digits.h"
#include "kernel/base/files.h"
#include "kernel/output/changes.h"
#include "kernel/output/collate.h"
#include "kernel/output/estimates.h"
#include "kernel/output/listing.h"

enum { PIPE_POLL_MICROSECONDS = 20000 }; /* too short to notice, and too long to cost a CPU */

/* An earlier run's partial table stays for now, since this run may yet be refused. */
void tables_try(struct output *output, struct destination *to)
{
    for (int i = 0; i < to->table_count && !output->console->error; i++) {
        struct table_file table = {&to->tables[i],
                                   .columns = output->model->declared->tables[i].columns};
        if (result_file_has_partial(table.file))
            continue;
        if (!table_file_open(&table) || !table_file_close(&table))
            result_file_fail(table.file);
        table_file_release(&table, false);
    }
}

bool tables_has_streamed(const struct writer *writer, enum line_kind kind,
                         const struct answer_table *answers, struct path path)
{
    const char *seed = answers_seed(answers, path);
    return writer->output->stream.written[kind] &&
           (!seed || strcmp(seed, count_text(writer->first_seed).text) == 0);
}

/* The scenarios take their turns in the order of their names. */
struct turns {
    struct writer *writer;
    unsigned kinds; /* of the lines that are written */
    const struct answer_table *answers;
    struct buffer name; /* of the one whose turn it is */
    /* If the lines come from the spools: the scenarios, and how many have begun their turns. */
    const struct scenario_list *scenarios;
    size_t begun;
    bool repeats_shared;
};

static void begin_tables(struct turns *turns, size_t count, struct path first)
{
    bool is_as_expected =
        count == 1 &&
        writer_expects(turns->writer, answers_name(turns->answers, first, &turns->name));
    for (int kind = 0; kind < LINE_KINDS; kind++)
        if (turns->kinds >> kind & 1)
            writer_settle(turns->writer, kind, is_as_expected);
}

/* A scenario's turn starts with the streamed lines of these kinds. */
static void begin_turn(struct turns *turns, struct path path, unsigned kinds)
{
    answers_name(turns->answers, path, &turns->name);
    for (int kind = 0; kind < LINE_KINDS; kind++)
        if (kinds >> kind & 1 && tables_has_streamed(turns->writer, kind, turns->answers, path))
            writer_repeat_shared(turns->writer, kind, turns->name.data);
}

static void finish_tables(struct turns *turns)
{
    struct writer *writer = turns->writer;
    console_clear_line(writer->output->console);
    for (int kind = 0; kind < LINE_KINDS; kind++)
        writer_close(writer, kind);
    if (!output_must_stop(writer->output))
        writer_publish(writer);
    buffer_release(&turns->name);
}

static void write_row(void *context, const struct row *row)
{
    struct turns *turns = context;
    writer_put(turns->writer, &turns->name, row);
}

static void begin_turns_until(struct turns *turns, size_t end)
{
    const struct scenario_list *list = turns->scenarios;
    for (; turns->begun < end; turns->begun++) {
        if (turns->writer->has_shared)
            output_note_written(turns->writer->output, (double)turns->begun / (double)list->count);
        begin_turn(turns, scenario_path(list, &list->items[turns->begun]),
                   turns->repeats_shared ? turns->kinds : 0);
    }
}

static void write_effect(void *context, const struct scenario *scenario,
                         const struct effect *effect, int change)
{
    struct turns *turns = context;
    struct buffer *row = &turns->writer->row;
    begin_turns_until(turns, (size_t)(scenario - turns->scenarios->items) + 1);
    row->size = 0;
    row_format(turns->writer->output->model, effect, change, row);
    write_row(turns, (const struct row *)row->data);
}

static void write_spools(struct turns *turns)
{
    collate(turns->writer->output, (struct collation){turns->scenarios, turns->kinds,
                                                      .write = write_effect, .context = turns});
}

void tables_write(struct writer *writer, const struct scenario_list *scenarios)
{
    struct turns turns = {writer, destination_gathered_kinds(writer->to), &scenarios->known,
                          .scenarios = scenarios, .repeats_shared = true};
    begin_tables(&turns, scenarios->count, scenario_path(scenarios, scenarios->items));
    write_spools(&turns);
    if (writer->has_shared)
        begin_turns_until(&turns, scenarios->count);
    finish_tables(&turns);
}

void tables_write_part(struct writer *writer, const struct scenario_list *scenarios)
{
    struct turns turns = {writer, 1 << LINES_OF_RECORDS, &scenarios->known, .scenarios = scenarios};
    write_spools(&turns);
    buffer_release(&turns.name);
}

void tables_write_results(struct writer *writer, struct results *results)
{
    const struct outcomes *outcomes = &results->outcomes;
    struct output *output = writer->output;
    struct turns turns = {writer, destination_gathered_kinds(writer->to),
                          .answers = &outcomes->answers};
    struct changes *changes =
        writer->to->records == RECORDS_CHANGES ? changes_open(results, output) : NULL;
    begin_tables(&turns, outcomes->count,
                 outcomes->count ? outcome_path(outcomes->items[0]) : (struct path){0});
    for (size_t i = 0; i < outcomes->count; i++) {
        const struct outcome *outcome = outcomes->items[i];
        bool has_all = !changes || changes_is_baseline(changes, outcome);
        output_note_written(output, (double)i / (double)outcomes->count);
        if (!outcome->rows.bytes && !changes && !writer->has_shared)
            continue;
        begin_turn(&turns, outcome_path(outcome), has_all ? turns.kinds : ALL_BUT_RECORDS);
        if (changes)
            changes_list_rows(changes, outcome, write_row, &turns);
        else
            results_list_rows(results, output, outcome, write_row, &turns);
    }
    if (changes)
        changes_close(changes);
    finish_tables(&turns);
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
           result_file_close(file) && result_file_publish(file);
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
        console_abort(output->console, STATUS_FAILED, CANNOT_WRITE,
                      single->file.name ? single->file.name : single->name, strerror(errno));
    result_file_discard(&single->file);
}
