#include "kernel/base/console.h"

#include <stdlib.h>

#include "kernel/base/memory.h"

void console_abort(struct console *console, int status, const char *format, ...)
{
    if (console->error)
        return;
    va_list arguments;
    va_start(arguments, format);
    console->error = memory_format_list(format, arguments);
    va_end(arguments);
    console->status = status;
}

void console_say(struct console *console, const char *kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = memory_format_list(format, arguments);
    va_end(arguments);
    console_clear_line(console);
    fflush(console->out);
    fprintf(console->err, "ramify-%s: %s: %s\n", console->model, kind, text);
    fflush(console->err);
    free(text);
}

void console_clear_line(struct console *console)
{
    if (console->line_open)
        fputs("\r\033[K", console->err);
    console->line_open = false;
}
