/* The one reader of tables. It follows RFC 4180, and also takes what people add to such files:
 * comments, other separators and padding. Cells are cut in place, so each lasts for the run. */
#include <ctype.h>
#include <string.h>

#include "kernel/base/setup.h"
#include "kernel/text/lines.h"
#include "kernel/text/padding.h"
#include "kernel/text/separator.h"
#include "kernel/text/source.h"
#include "kernel/text/text.h"

enum { HEADER_ROWS = 3 }; /* in which to look for a heading of notes: two titles and a header */

struct table {
    ramify_csv csv;
    char **cells; /* of all rows in turn */
    size_t cell_count;
    struct record record;
    size_t width; /* of the last row that had the separator; 0 before the first */
    size_t notes; /* the column that the header gives to notes, or RAMIFY_NO_COLUMN */
};

/* Spreadsheets may announce their separator in a first line such as `sep=;`. */
static char choose_separator(ramify_text *text, struct record *record)
{
    char *line = text->rest;
    if (text->line > 0 || strncmp(line, "sep=", 4) != 0 || !line[4] ||
        !strchr(TEXT_SEPARATORS "|", line[4]) || !strchr("\n", line[5 + strspn(line + 5, ",;\t ")]))
        return separator_detect(record, line);
    char separator = line[4];
    ramify_text_line(text);
    return separator;
}

/* A mark that seemed to start a comment is part of a cell, such as `see # 4`, if only then the row
 * has as many cells as the one above. Outside a column of notes there are two exceptions: a mark
 * after a number and a blank, and one that starts the line. A note may start a line with `#4`. */
static void keep_marks_in_cells(struct table *table, char *start)
{
    struct record *record = &table->record;
    char *mark = record->comment;
    size_t column = record->count - 1;
    bool in_notes = column == table->notes;
    bool whole_line = column == 0 && record->cells[0].start == mark;
    if (record->count >= table->width ||
        (column > 0 && !in_notes && span_is_number(record->cells[column]) &&
         strchr(TEXT_BLANKS, mark[-1])))
        return;
    record_scan(record, start, table->csv.separator, table->width - 1);
    bool fits = record->count == table->width && !record->unclosed;
    if (fits && (!whole_line || (in_notes && isdigit((unsigned char)mark[1]))))
        return;
    if (fits && !table->csv.commented_row)
        table->csv.commented_row = table->csv.text->line;
    record_scan(record, start, table->csv.separator, 0);
}

/* A line without the table's separator is one cell, unless it stands above the table or holds
 * several numbers. Then it was typed with other separators. */
static void scan_row(struct table *table, char *start)
{
    struct record *record = &table->record;
    char separator = table->csv.separator;
    record_scan(record, start, separator, 0);
    if (record->comment)
        text_refuse_error_cell(table->csv.text, record->comment);
    if (separator == RECORD_SPACED)
        return;
    if (record->comment)
        keep_marks_in_cells(table, start);
    if (record->delimited) {
        for (size_t i = 0; i < record->count && table->csv.count < HEADER_ROWS; i++)
            if (table->notes == RAMIFY_NO_COLUMN && span_heads_notes(record->cells[i]))
                table->notes = i;
        table->width = record->count;
        return;
    }
    record_scan(record, start, RECORD_SPACED, 0);
    if (table->width && record_numbers(record) < 2)
        record_scan(record, start, separator, 0);
}

static char *cut_cell(ramify_text *text, struct span cell)
{
    char *to = cell.quoted ? cell.start : cell.end;
    for (const char *from = to; from < cell.end; from += 1 + (*from == '"')) {
        text->multiline |= *from == '\n';
        text->line += *from == '\n';
        *to++ = *from;
    }
    *to = '\0';
    return text_require_utf8(text, cell.start, false);
}

static void add_row(struct table *table)
{
    ramify_csv *csv = &table->csv;
    const struct record *record = &table->record;
    ramify_setup *setup = csv->text->setup;
    *SETUP_APPEND(setup, csv->rows, csv->count) =
        (ramify_row){NULL, record->count, csv->text->line};
    for (size_t i = 0; i < record->count; i++)
        *SETUP_APPEND(setup, table->cells, table->cell_count) =
            cut_cell(csv->text, record->cells[i]);
}

static void add_comment(ramify_csv *csv, const struct record *record)
{
    *record->end = '\0';
    *SETUP_APPEND(csv->text->setup, csv->comments, csv->comment_count) =
        text_require_utf8(csv->text, record->comment, true);
}

static bool is_empty(const struct record *record)
{
    for (size_t i = 0; i < record->count; i++)
        if (record->cells[i].start < record->cells[i].end)
            return false;
    return true;
}

static void read_record(struct table *table)
{
    ramify_text *text = table->csv.text;
    const struct record *record = &table->record;
    text->line++;
    scan_row(table, text->rest);
    if (record->unclosed)
        ramify_text_refuse(text, 0,
                           "the quotes do not enclose a cell; close the quote, and double any "
                           "quote inside the cell");
    text->rest = record->end + (*record->end != '\0');
    if (!is_empty(record))
        add_row(table);
    else if (record->comment && table->csv.count == 0)
        add_comment(&table->csv, record);
}

ramify_csv *ramify_csv_read(ramify_text *text, const char *comment)
{
    struct table *table = ramify_setup_array(text->setup, NULL, 1, sizeof *table);
    ramify_csv *csv = &table->csv;
    table->record = (struct record){text->setup, comment ? comment : "", .count = 0};
    text_remove_invisible(text->rest);
    table->notes = RAMIFY_NO_COLUMN;
    csv->text = text;
    csv->rows = setup_grow(text->setup, NULL, 0, sizeof *csv->rows); /* `rows + 0` needs an array */
    csv->separator = choose_separator(text, &table->record);
    while (*text->rest)
        read_record(table);
    ramify_setup_array(text->setup, table->record.cells, 0, 1);
    for (size_t i = 0, first = 0; i < csv->count; first += csv->rows[i++].count)
        csv->rows[i].cells = table->cells + first;
    if (csv->count > 0)
        padding_remove(csv);
    return csv;
}

void ramify_csv_free(ramify_csv *csv)
{
    struct table *table = (struct table *)csv;
    ramify_setup *setup = csv->text->setup;
    ramify_setup_array(setup, table->cells, 0, 1);
    ramify_setup_array(setup, csv->rows, 0, 1);
    ramify_setup_array(setup, csv->comments, 0, 1);
    ramify_setup_array(setup, table, 0, 1);
}
