#include "kernel/output/table_file.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "kernel/base/cell.h"
#include "kernel/base/files.h"

enum { WRITE_BYTES = 64 << 10 }; /* beyond this, a larger write costs the same per byte */

static void add_heading(struct table_file *table)
{
    struct buffer *text = &table->waiting;
    buffer_append_text(text, "scenario,time,lp,");
    for (const char *c = table->columns; *c; c++) {
        if ((c == table->columns || c[-1] == ',') && starts_formula(*c))
            buffer_append_text(text, "'");
        buffer_append(text, c, 1);
    }
    buffer_append_text(text, table->has_changes ? ",change\n" : "\n");
    table->heading = text->size;
}

static FILE *open_in_place(const struct result_file *file)
{
    /* Opening the file of standard output anew would erase what it holds. */
    FILE *own = console_stream_at(file->claims->console, file->name);
    return own ? fdopen(fcntl(fileno(own), F_DUPFD_CLOEXEC, 0), "w") : fopen(file->name, "we");
}

bool table_file_open(struct table_file *table)
{
    struct result_file *file = table->file;
    table->size = table->sent_to_disk = table->waiting.size = 0;
    if (file->path ? !result_file_open(file) : !(file->stream = open_in_place(file)))
        return false;
    add_heading(table);
    return table_file_flush(table);
}

bool table_file_flush(struct table_file *table)
{
    size_t bytes = table->waiting.size;
    if (!bytes)
        return true;
    int file = fileno(table->file->stream);
    table->waiting.size = 0;
    if (file_write(file, table->waiting.data, bytes)) {
        table->size += bytes;
        return file_write_back(file, &table->sent_to_disk, table->size);
    }
    /* A full disk may have taken half a row. */
    int error = errno;
    if (table->file->path && !file_cut_back(file, table->size))
        table->size = 0; /* so that it is not kept */
    errno = error;
    return false;
}

bool table_file_spill(struct table_file *table)
{
    return table->waiting.size < WRITE_BYTES || table_file_flush(table);
}

bool table_file_settle(struct table_file *table, bool keeps_rows)
{
    struct result_file *file = table->file;
    if (!table_file_flush(table))
        return false;
    keeps_rows |= table->size == table->heading;
    if (!file->path || (keeps_rows && result_file_is_in_place(file)))
        return true;
    table->shared = file->stream;
    table->shared_end = table->size;
    file->stream = NULL;
    result_file_discard(file);
    return table_file_open(table);
}

/* A line feed within quotes is a part of a cell. A scenario's name has no comma. */
struct row_reader {
    enum { AT_ROW, IN_NAME, IN_CELLS, IN_QUOTES } state;
    struct buffer row;
};

static bool rename_rows(struct table_file *table, struct row_reader *reader, const char *scenario,
                        const char *text, size_t size)
{
    for (const char *end = text + size; text < end; text++) {
        if (reader->state == AT_ROW) {
            buffer_append_text(&reader->row, scenario);
            reader->state = IN_NAME;
        }
        if (reader->state == IN_NAME && *text != ',')
            continue;
        *(char *)buffer_extend(&reader->row, 1) = *text;
        reader->state = (*text == '"') == (reader->state == IN_QUOTES) ? IN_CELLS : IN_QUOTES;
        if (*text == '\n' && reader->state == IN_CELLS) {
            buffer_append(&table->waiting, reader->row.data, reader->row.size);
            reader->row.size = 0;
            reader->state = AT_ROW;
            if (!table_file_spill(table))
                return false;
        }
    }
    return true;
}

bool table_file_repeat_shared(struct table_file *table, const char *scenario)
{
    struct row_reader reader = {AT_ROW};
    struct buffer text = {0};
    bool copied = true;
    for (uint64_t at = table->heading; copied && at < table->shared_end; at += text.size) {
        size_t size = MIN(WRITE_BYTES, table->shared_end - at);
        text.size = 0;
        copied = file_read_at(fileno(table->shared), buffer_extend(&text, size), size, at) &&
                 rename_rows(table, &reader, scenario, text.data, size);
    }
    buffer_release(&text);
    buffer_release(&reader.row);
    return copied;
}

bool table_file_close(struct table_file *table)
{
    return table_file_flush(table) && result_file_close(table->file);
}

void table_file_release(struct table_file *table, bool keeps_rows)
{
    if (keeps_rows && table->size > table->heading)
        result_file_leave(table->file);
    else
        result_file_discard(table->file);
    if (table->shared)
        fclose(table->shared);
    buffer_release(&table->waiting);
}
