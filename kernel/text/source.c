#include "kernel/text/source.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "kernel/base/setup.h"

enum { LONGEST_MESSAGE = 2048 }; /* bytes; a message may quote a cell of any length */

long ramify_text_position(const ramify_text *text)
{
    return text->line;
}

static const char *locate(ramify_text *text, long line, const char *format, va_list arguments)
{
    char message[LONGEST_MESSAGE];
    int length = vsnprintf(message, sizeof message, format, arguments);
    const char *more = length >= (int)sizeof message ? "..." : "";
    for (char *at = message; text->multiline && (at = strchr(at, '\n'));)
        *at = ' ';
    if (line == 0)
        line = text->line;
    /* An empty file is blamed on line 1, since editors expect `path:line:` to name a real line. */
    return setup_format(text->setup, "%s:%ld: %s%s", text->path, line ? line : 1, message, more);
}

void ramify_text_refuse(ramify_text *text, long line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *refusal = locate(text, line, format, arguments);
    va_end(arguments);
    ramify_refuse(text->setup, "%s", refusal);
}

void ramify_text_warn(ramify_text *text, long line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *warning = locate(text, line, format, arguments);
    va_end(arguments);
    ramify_setup_warn(text->setup, "%s", warning);
}
