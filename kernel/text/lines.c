/* Lines and rows of a loaded file. They are cut in place, so each lasts for the run. */
#include "kernel/text/lines.h"

#include <string.h>

#include "kernel/text/source.h"
#include "kernel/text/text.h"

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

void text_remove_invisible(char *string)
{
    char *to = string;
    for (const char *from = string; *from;) {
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

char *text_require_utf8(ramify_text *text, char *string, bool comment)
{
    for (char *at = string; *at;) {
        size_t length = character_length(at);
        if (length)
            at += length;
        else if (comment)
            *at++ = '?';
        else
            ramify_text_refuse(text, 0, "the byte 0x%02x is not UTF-8; save the file as UTF-8",
                               (unsigned char)*at);
    }
    return string;
}

static char *finish_line(ramify_text *text, char *line)
{
    line = text_trim(line, TEXT_BLANKS);
    return text_require_utf8(text, line, *line == '#' || *line == '%');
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
    text_remove_invisible(line);
    /* Spreadsheets may announce their separator in a first line such as `sep=;`. */
    if (text->line == 1 && starts_with(line, "sep=") &&
        line[4 + strspn(line + 4, TEXT_SEPARATORS)] == '\0')
        *line = '\0';
    return line;
}

char *ramify_text_line(ramify_text *text)
{
    char *line = cut_line(text);
    return line ? finish_line(text, line) : NULL;
}

void text_refuse_error_cell(ramify_text *text, const char *cell)
{
    static const char *const errors[] = {"#N/A",  "#REF!",  "#VALUE!", "#DIV/0!", "#NAME?",
                                         "#NUM!", "#NULL!", "#SPILL!", "#CALC!",  "#ERROR!"};
    size_t length = strcspn(cell, TEXT_SEPARATORS "\n");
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
            text_refuse_error_cell(text, line);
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
            return finish_line(text, line);
    }
    return NULL;
}
