#include "kernel/text/source.h"

#include <stdarg.h>
#include <stdio.h>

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
    /* An empty file is blamed on line 1, since editors expect `path:line:` to name a real line. */
    ramify_refuse(text->setup, "%s:%ld: %s%s", text->path, line ? line : 1, message, more);
}
