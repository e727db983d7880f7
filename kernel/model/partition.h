/* Turns --partition into a part for each LP. Every rank works it out alike, METIS included. */
#ifndef KERNEL_MODEL_PARTITION_H
#define KERNEL_MODEL_PARTITION_H

#include "kernel/model/links.h"

/* Each LP's part, in memory from ramify_setup_array(), or NULL for blocks. It may refuse. */
uint32_t *partition_choose(struct links *links, const char *how, uint32_t parts);

#endif
