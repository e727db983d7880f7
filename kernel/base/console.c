#include "kernel/base/console.h"

#include <stdlib.h>
#include <sys/stat.h>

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

void console_fail_late(struct console *console, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!console->late_error)
        console->late_error = memory_format_list(format, arguments);
    va_end(arguments);
}

FILE *console_stream_at(const struct console *console, const char *path)
{
    FILE *const streams[] = {console->out, console->err};
    struct stat named, opened;
    for (int i = 0; i < 2 && stat(path, &named) == 0; i++)
        if (fileno(streams[i]) >= 0 && fstat(fileno(streams[i]), &opened) == 0 &&
            opened.st_dev == named.st_dev && opened.st_ino == named.st_ino)
            return streams[i];
    return NULL;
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
