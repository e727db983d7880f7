#include "kernel/text/config.h"

#include <ctype.h>
#include <string.h>

#include "kernel/base/memory.h"
#include "kernel/base/setup.h"
#include "kernel/text/source.h"
#include "kernel/text/text.h"

#define NAME_ENDS TEXT_SEPARATORS "=:"
#define NAME_HEADINGS "name option key parameter setting"
#define VALUE_HEADINGS "value values"

enum { MOST_TITLES = 3 }; /* lines above a header; beyond them, the file is taken to have none */

/* Cuts the value out of single quotes. Returns false if they do not enclose it. */
static bool strip_single_quotes(char **value)
{
    char *closing = **value == '\'' ? strchr(*value + 1, '\'') : NULL;
    if (!closing || closing[1])
        return false;
    *closing = '\0';
    ++*value;
    return true;
}

/* ---- Lines ---------------------------------------------------------------------------------- */

/* The value is the rest of the row, since a path may hold spaces and a list holds commas. */
static char *cut_value(ramify_text *text, char *rest)
{
    char *value = text_trim(rest, TEXT_SEPARATORS);
    if (strip_single_quotes(&value))
        return value;
    if (strchr(value, '"')) {
        bool opened = *value == '"';
        value = ramify_text_field(&rest);
        if (!opened || ramify_text_field(&rest) || (value && *value == '"'))
            ramify_text_refuse(text, 0,
                               "the quotes do not enclose the value; write name = \"value\"");
        return value;
    }
    if (strstr(value, " --"))
        ramify_text_refuse(text, 0, "the line holds several options; give each a line of its own");
    return *value ? value : NULL;
}

static char *cut_name(char **row)
{
    char *name = *row + strspn(*row, TEXT_SEPARATORS "\"");
    if (strncmp(name, "--", 2) == 0)
        name += 2;
    char *end = name + strcspn(name, NAME_ENDS "\"");
    char *rest = end + (*end == '"');
    rest += strspn(rest, TEXT_SEPARATORS);
    *row = rest + (*rest == '=' || *rest == ':');
    *end = '\0';
    return name;
}

static struct config read_lines(ramify_text *text)
{
    struct config config = {0};
    bool first = true;
    for (char *row; (row = ramify_text_row(text, "#")); first = false) {
        const char *name = cut_name(&row);
        const char *value = cut_value(text, row);
        if (!first || !value || !ramify_csv_is_heading(name, NAME_HEADINGS) ||
            !ramify_csv_is_heading(value, "value"))
            *SETUP_APPEND(text->setup, config.entries, config.count) =
                (struct config_entry){name, value, text->line};
    }
    return config;
}

/* ---- Tables --------------------------------------------------------------------------------- */

/* Reading cuts the text in place, so each attempt to read it in another way needs a copy. */
static ramify_text *copy_of(const ramify_text *text)
{
    ramify_text *copy = ramify_setup_array(text->setup, NULL, 1, sizeof *copy);
    *copy = *text;
    copy->rest = setup_format(text->setup, "%s", text->rest);
    return copy;
}

/* Whether the file starts as a table would: with a header, or with a name in a cell of its own. */
static bool may_be_table(ramify_text *text)
{
    char *row;
    for (int i = 0; i <= MOST_TITLES && (row = ramify_text_row(text, "#")); i++) {
        if (i == 0 && strchr(",;\t", row[strcspn(row, NAME_ENDS)]))
            return true;
        bool name = false;
        bool value = false;
        for (const char *field; (field = ramify_text_field(&row));) {
            name |= ramify_csv_is_heading(field, NAME_HEADINGS);
            value |= ramify_csv_is_heading(field, VALUE_HEADINGS);
        }
        if (name && value)
            return true;
    }
    return false;
}

/* Whether the row is `name,value` and nothing else, and not a line such as `vary,lps=1,2@3`. */
static bool is_pair(const ramify_row *row)
{
    const char *value = ramify_csv_cell(row, 1);
    return row->count <= 2 && !strpbrk(row->cells[0], NAME_ENDS) && *value != '=' && *value != ':';
}

/* Without a header, a third cell could be the rest of a value. It is a note if all rows are
 * otherwise pairs, and some row has words after a number, which no value has. */
static bool has_unheaded_notes(const ramify_csv *csv)
{
    bool shown = false;
    double number;
    for (const ramify_row *row = csv->rows; row < csv->rows + csv->count; row++) {
        const char *note = ramify_csv_cell(row, 2);
        if (row->count > 3 || !is_pair(&(ramify_row){row->cells, MIN(row->count, 2), 0}) ||
            (*note && (strchr(row->cells[1], '=') || ramify_text_real(note, &number))))
            return false;
        shown |= isalpha((unsigned char)*note) && ramify_text_real(row->cells[1], &number);
    }
    return shown && csv->count > 1;
}

static struct config read_rows(const ramify_csv *csv, const ramify_row *first,
                               const size_t columns[2])
{
    struct config config = {0};
    for (const ramify_row *row = first; row < csv->rows + csv->count; row++) {
        const char *name = ramify_csv_cell(row, columns[0]);
        char *value = *ramify_csv_cell(row, columns[1]) ? row->cells[columns[1]] : NULL;
        if (!*name && value)
            ramify_text_refuse(csv->text, row->line, "the value has no name; add its option's");
        if (value)
            strip_single_quotes(&value);
        if (*name)
            *SETUP_APPEND(csv->text->setup, config.entries, config.count) =
                (struct config_entry){name + 2 * (strncmp(name, "--", 2) == 0), value, row->line};
    }
    return config;
}

static struct config read_under(const ramify_csv *csv, const ramify_row *header,
                                const size_t columns[2])
{
    for (const ramify_row *title = csv->rows; title < header; title++)
        ramify_text_warn(csv->text, title->line,
                         "this line is taken for a title; move it below the header if it sets an "
                         "option, or else put # before it");
    ramify_csv_use(csv, header, columns, 2);
    return read_rows(csv, header + 1, columns);
}

/* Under the plain header `name,value`, a value may hold separators without quotes. */
static bool is_table(const ramify_csv *csv, const ramify_row *header, const size_t columns[2])
{
    if (columns[0] == RAMIFY_NO_COLUMN || columns[1] == RAMIFY_NO_COLUMN)
        return false;
    bool plain = header == csv->rows && header->count == 2 && columns[0] == 0;
    for (const ramify_row *row = header + 1; plain && row < csv->rows + csv->count; row++)
        if (!is_pair(row))
            return false;
    /* A line such as `label = name value` is no header. */
    return !strchr(header->cells[0], '=') && *ramify_csv_cell(header, 1) != '=' &&
           (header->count == 2 || csv->separator != ' ' ||
            ramify_csv_column(header, RAMIFY_CSV_NOTES) != RAMIFY_NO_COLUMN);
}

struct config config_read(ramify_text *text)
{
    if (!may_be_table(copy_of(text)))
        return read_lines(text);
    const ramify_csv *csv = ramify_csv_read(copy_of(text), "#");
    for (size_t i = 0; i < csv->count && i <= MOST_TITLES; i++) {
        size_t columns[] = {ramify_csv_column(&csv->rows[i], NAME_HEADINGS),
                            ramify_csv_column(&csv->rows[i], VALUE_HEADINGS)};
        if (is_table(csv, &csv->rows[i], columns))
            return read_under(csv, &csv->rows[i], columns);
    }
    if (csv->separator == ' ' || !has_unheaded_notes(csv))
        return read_lines(text);
    ramify_setup_note(text->setup, "%s: took column 3 for notes", text->path);
    return read_rows(csv, csv->rows, (size_t[]){0, 1});
}
