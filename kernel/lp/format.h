/* memory_format() for a handler's own arguments: a crash on a bad one can be contained. */
#ifndef KERNEL_LP_FORMAT_H
#define KERNEL_LP_FORMAT_H

#include <stdarg.h>

char *format_arguments(const char *format, ...);
char *format_argument_list(const char *format, va_list arguments);

#endif
