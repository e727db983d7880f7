#include "kernel/lp/format.h"

#include <stdio.h>
#include <string.h>

#include "kernel/base/memory.h"

enum { USUAL_TEXT_BYTES = 256 }; /* a longer text is formatted twice */

char *format_arguments(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_argument_list(format, arguments);
    va_end(arguments);
    return text;
}

/* The first pass reads every argument, and allocates nothing. */
__attribute__((noinline)) char *format_argument_list(const char *format, va_list arguments)
{
    char text[USUAL_TEXT_BYTES];
    int length;
    va_list first;
    va_copy(first, arguments);
    CODE_EXIT(length = vsnprintf(text, sizeof text, format, first));
    va_end(first);
    if (length < 0 || length >= USUAL_TEXT_BYTES)
        return memory_format_list(format, arguments);
    return memcpy(memory_resize(NULL, (size_t)length + 1), text, (size_t)length + 1);
}
