/* The syntax of a config file: lines such as `name = value`, or a table of names and values. */
#ifndef KERNEL_TEXT_CONFIG_H
#define KERNEL_TEXT_CONFIG_H

#include "kernel/ramify.h"

struct config_entry {
    const char *name;
    const char *value; /* NULL if the name stands alone */
    long line;
};

struct config {
    struct config_entry *entries;
    size_t count;
};

/* Reads the whole file, or refuses it. The names are not checked. */
struct config config_read(ramify_text *text);

#endif
