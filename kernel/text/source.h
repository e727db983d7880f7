/* An input file that is being read: its text, and the line that a message about it names. */
#ifndef KERNEL_TEXT_SOURCE_H
#define KERNEL_TEXT_SOURCE_H

#include "kernel/ramify.h"

struct ramify_text {
    ramify_setup *setup;
    const char *path;
    char *rest;     /* the lines not yet read, with '\n' between them */
    long line;      /* the last one read */
    bool multiline; /* a cell holds a line break, which a message must not repeat */
};

#endif
