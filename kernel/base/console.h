/* Where a rank speaks to its user, and the error that ends its run. */
#ifndef KERNEL_BASE_CONSOLE_H
#define KERNEL_BASE_CONSOLE_H

#include <stdio.h>

#include "kernel/base/activity.h"

enum { STATUS_DONE = 0, STATUS_FAILED = 1, STATUS_USAGE = 2, STATUS_SAVED = 75 };
/* Plus the signal with which a scenario has crashed, as a shell reports a death. */
enum { STATUS_CRASHED = 128 };

struct console {
    const char *model; /* its name, which starts each message */
    FILE *out, *err;
    bool line_open; /* a progress line stands unfinished on the terminal */
    int status;
    char *error;               /* why this rank cannot go on, or NULL */
    char *late_error;          /* see console_fail_late() */
    struct activity *activity; /* NULL if no thread looks on */
};

/* Keeps the first error. The next GVT round then ends the run on every rank with this status. */
void console_abort(struct console *console, int status, const char *format, ...)
    RAMIFY_PRINTF(3, 4);
/* Keeps an error that fails the run only once its results are written, so that they survive it. */
void console_fail_late(struct console *console, const char *format, ...) RAMIFY_PRINTF(2, 3);
/* The console's stream that `path` leads to, as /dev/stdout does, or NULL. */
FILE *console_stream_at(const struct console *console, const char *path);
/* Prints a line on the error stream, after the program's name and `kind`. */
void console_say(struct console *console, const char *kind, const char *format, ...)
    RAMIFY_PRINTF(3, 4);
/* Erases the progress line, to make way for other output. */
void console_clear_line(struct console *console);

#endif
