#include "kernel/output/writer.h"

#include <stdlib.h>

#include "kernel/output/scenario.h"

void writer_expect(struct writer *writer, const struct answer *answers, size_t count)
{
    struct scenario_list list = scenarios_begin(writer->output->model);
    scenarios_add(&list, answers, count, NULL, 0);
    answers_name(&list.known, scenario_path(&list, list.items), &writer->expected);
    scenarios_release(&list);
    writer->first_seed = writer->output->model->settings.seed;
}

void writer_expect_several(struct writer *writer)
{
    writer->expects_several = true;
}

bool writer_expects(const struct writer *writer, const char *name)
{
    return strcmp(name, writer->expected.data) == 0;
}

/* Goes through the open files of a kind, for as long as the run has no error. */
#define EACH_OPEN(table, writer, kind)                                                             \
    for (struct table_file * (table) = (writer)->files[kind].items;                                \
         (table) && (table) < (writer)->files[kind].items + (writer)->files[kind].count &&         \
         !(writer)->files[kind].is_closed && !(writer)->output->console->error;                    \
         (table)++)

static void list_files(struct writer *writer, enum line_kind kind)
{
    struct table_files *files = &writer->files[kind];
    struct destination *to = writer->to;
    struct result_file *trace = &to->singles[SINGLE_TRACE].file;
    files->count =
        kind == LINES_OF_RECORDS ? to->table_count : kind == LINES_OF_TRACE && trace->name;
    files->items = memory_zeroed((size_t)files->count + 1, sizeof *files->items);
    for (int i = 0; i < files->count; i++)
        files->items[i] =
            kind == LINES_OF_TRACE
                ? (struct table_file){trace, .columns = writer->output->trace.columns}
                : (struct table_file){&to->tables[i],
                                      writer->output->model->declared->tables[i].columns,
                                      .has_changes = to->records == RECORDS_CHANGES};
}

void writer_open(struct writer *writer, enum line_kind kind)
{
    if (writer->files[kind].items)
        return;
    list_files(writer, kind);
    if (kind == LINES_OF_RECORDS)
        destination_remove_partials(writer->to);
    EACH_OPEN (table, writer, kind)
        if (!table_file_open(table))
            result_file_fail(table->file);
}

static void print(struct console *console, const struct buffer *scenario, const struct row *row)
{
    console_clear_line(console);
    if (strcmp(scenario->data, NAME_OF_ROOT) != 0) {
        fwrite(scenario->data, scenario->size, 1, console->out);
        fputc(' ', console->out);
    }
    fwrite(row->text, row->length, 1, console->out);
}

void writer_put(struct writer *writer, const struct buffer *scenario, const struct row *row)
{
    struct console *console = writer->output->console;
    if (row->table == TABLE_OF_LOG) {
        print(console, scenario, row);
        return;
    }
    bool traces = row->table == TABLE_OF_TRACE;
    struct table_files *files = &writer->files[traces ? LINES_OF_TRACE : LINES_OF_RECORDS];
    if (!files->count || console->error)
        return;
    struct table_file *table = &files->items[traces ? 0 : row->table];
    char *text = buffer_extend(&table->waiting, scenario->size + 1 + row->length);
    memcpy(text, scenario->data, scenario->size);
    text[scenario->size] = ',';
    memcpy(text + scenario->size + 1, row->text, row->length);
    if (table->has_changes) {
        table->waiting.size--;
        buffer_append_text(&table->waiting, !row->change      ? ",\n"
                                            : row->change > 0 ? ",added\n"
                                                              : ",removed\n");
    }
    if (!table_file_spill(table))
        result_file_fail(table->file);
}

void writer_stream(struct writer *writer, const struct effect *line)
{
    const struct output *output = writer->output;
    const struct archive_hooks *archive = &output->archive;
    enum line_kind kind = line_kind_of(line);
    if (archive->owner && kind != LINES_OF_LOG)
        archive->add_streamed(archive->owner, line);
    if (output->transcript.add && kind != LINES_OF_LOG)
        output->transcript.add(output->transcript.owner, line);
    writer_open(writer, kind);
    if (kind != LINES_OF_LOG && !writer->files[kind].count)
        return;
    writer->row.size = 0;
    row_format(writer->output->model, line, 0, &writer->row);
    writer_put(writer, &writer->expected, (const struct row *)writer->row.data);
}

void writer_flush(struct writer *writer)
{
    fflush(writer->output->console->out);
    for (int kind = 0; kind < LINE_KINDS; kind++)
        EACH_OPEN (table, writer, kind)
            if (!table_file_flush(table))
                result_file_fail(table->file);
}

bool writer_keeps_rows(const struct writer *writer)
{
    return writer->output->keeps_records || writer->to->singles[SINGLE_TRACE].name;
}

void writer_settle(struct writer *writer, enum line_kind kind, bool is_as_expected)
{
    if (writer->files[kind].is_settled)
        return;
    writer->files[kind].is_settled = true;
    writer_open(writer, kind);
    EACH_OPEN (table, writer, kind) {
        if (!table_file_settle(table, is_as_expected))
            result_file_fail(table->file);
        writer->has_shared |= table->shared != NULL;
    }
}

void writer_repeat_shared(struct writer *writer, enum line_kind kind, const char *scenario)
{
    EACH_OPEN (table, writer, kind)
        if (table->shared && !output_must_stop(writer->output) &&
            !table_file_repeat_shared(table, scenario))
            result_file_fail(table->file);
}

void writer_close(struct writer *writer, enum line_kind kind)
{
    fflush(writer->output->console->out);
    EACH_OPEN (table, writer, kind)
        if (!output_must_stop(writer->output) && !table_file_close(table))
            result_file_fail(table->file);
    writer->files[kind].is_closed = true;
}

void writer_publish(struct writer *writer)
{
    for (int kind = 0; kind < LINE_KINDS; kind++)
        for (int i = 0; i < writer->files[kind].count && !writer->output->console->error; i++) {
            struct result_file *file = writer->files[kind].items[i].file;
            if (file->path && !result_file_publish(file))
                result_file_fail(file);
        }
    if (!writer->output->console->error)
        destination_publish_parts(writer->to, writer->output->model);
}

void writer_release(struct writer *writer)
{
    for (int kind = 0; kind < LINE_KINDS; kind++) {
        struct table_files *files = &writer->files[kind];
        for (int i = 0; i < files->count; i++)
            table_file_release(&files->items[i], !files->items[i].shared);
        free(files->items);
    }
    buffer_release(&writer->expected);
    buffer_release(&writer->row);
}
