/* Lines and rows of a loaded file. They are cut in place, so each lasts for the run. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "kernel/base/setup.h"
#include "kernel/text/text.h"

ramify_text *ramify_text_open(ramify_setup *setup, const char *path)
{
    if (!path || !*path)
        ramify_refuse(setup, "an input file has no name; give its path (--help lists the options)");
    ramify_text *text = ramify_setup_array(setup, NULL, 1, sizeof *text);
    text->setup = setup;
    text->path = setup_format(setup, "%s", path);
    text_load(text);
    return text;
}

char *text_trim(char *string, const char *characters)
{
    string += strspn(string, characters);
    size_t length = strlen(string);
    while (length > 0 && strchr(characters, string[length - 1]))
        length--;
    string[length] = '\0';
    return string;
}

/* The length of the well-formed UTF-8 character at `at`, or 0. */
static size_t character_length(const char *at)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    uint32_t code = (unsigned char)at[0];
    if (code < 0x80)
        return 1;
    if (code < 0xc0 || code > 0xf4)
        return 0;
    size_t length = 2 + (code >= 0xe0) + (code >= 0xf0);
    code &= 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (at[i] & 0x3f);
    }
    bool surrogate = code >= 0xd800 && code < 0xe000;
    return code < least[length] || code > 0x10ffff || surrogate ? 0 : length;
}

static bool starts_with(const char *string, const char *prefix)
{
    return strncmp(string, prefix, strlen(prefix)) == 0;
}

/* Drops byte-order marks, which joined files have in the middle too, and zero-width spaces, and
 * makes no-break spaces plain: nobody can see these in an editor. */
static void remove_invisible(char *line)
{
    char *to = line;
    for (const char *from = line; *from;) {
        if ((unsigned char)*from >= 0x80) {
            if (starts_with(from, "\xef\xbb\xbf") || starts_with(from, "\xe2\x80\x8b")) {
                from += 3;
                continue;
            }
            if (starts_with(from, "\xc2\xa0")) {
                *to++ = ' ';
                from += 2;
                continue;
            }
        }
        *to++ = *from++;
    }
    *to = '\0';
}

/* A legacy code page cannot be told from the bytes, so it is only passed over in a comment. */
static char *require_utf8(ramify_text *text, char *line)
{
    bool comment = *line == '#' || *line == '%';
    for (char *at = line; *at;) {
        size_t length = character_length(at);
        if (length)
            at += length;
        else if (comment)
            *at++ = '?';
        else
            ramify_text_refuse(text, 0, "the byte 0x%02x is not UTF-8; save the file as UTF-8",
                               (unsigned char)*at);
    }
    return line;
}

static char *cut_line(ramify_text *text)
{
    char *line = text->rest;
    if (!*line)
        return NULL;
    char *end = strchrnul(line, '\n');
    text->rest = *end ? end + 1 : end;
    *end = '\0';
    text->line++;
    remove_invisible(line);
    /* Spreadsheets may announce their separator in a first line such as `sep=;`. */
    if (text->line == 1 && starts_with(line, "sep=") &&
        line[4 + strspn(line + 4, TEXT_SEPARATORS)] == '\0')
        *line = '\0';
    return line;
}

char *ramify_text_line(ramify_text *text)
{
    char *line = cut_line(text);
    return line ? require_utf8(text, text_trim(line, TEXT_BLANKS)) : NULL;
}

/* A formula that failed leaves one of these in its cell, and the row would pass for a comment. */
static void refuse_error_cell(ramify_text *text, const char *cell)
{
    static const char *const errors[] = {"#N/A",  "#REF!",  "#VALUE!", "#DIV/0!", "#NAME?",
                                         "#NUM!", "#NULL!", "#SPILL!", "#CALC!",  "#ERROR!"};
    size_t length = strcspn(cell, TEXT_SEPARATORS);
    for (size_t i = 0; i < sizeof errors / sizeof *errors; i++)
        if (length == strlen(errors[i]) && starts_with(cell, errors[i]))
            ramify_text_refuse(text, 0,
                               "a cell holds the spreadsheet error %s; fill in its value, or put a "
                               "space after the # if this is a comment",
                               errors[i]);
}

static void cut_comment(ramify_text *text, char *line, const char *comment)
{
    bool quoted = false;
    for (; *line; line++) {
        quoted ^= *line == '"';
        if (!quoted && strchr(comment, *line)) {
            refuse_error_cell(text, line);
            *line = '\0';
            return;
        }
    }
}

char *ramify_text_row(ramify_text *text, const char *comment)
{
    for (char *line = cut_line(text); line; line = cut_line(text)) {
        if (comment)
            cut_comment(text, line, comment);
        if (line[strspn(line, TEXT_SEPARATORS "\"")] != '\0')
            return require_utf8(text, text_trim(line, TEXT_BLANKS));
    }
    return NULL;
}

long ramify_text_position(const ramify_text *text)
{
    return text->line;
}

void ramify_text_refuse(ramify_text *text, long line, const char *format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    const char *more = length >= (int)sizeof message ? "..." : "";
    if (line == 0)
        line = text->line;
    /* An empty file has no last line, but editors and people expect a number. */
    ramify_refuse(text->setup, "%s:%ld: %s%s", text->path, line ? line : 1, message, more);
}
