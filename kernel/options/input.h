/* Reads the command line and config files into settings. */
#ifndef KERNEL_OPTIONS_INPUT_H
#define KERNEL_OPTIONS_INPUT_H

#include "kernel/options/options.h"

void input_read_arguments(struct options *options, int argc, char **argv);
void input_read_config(struct options *options, const char *path);

#endif
