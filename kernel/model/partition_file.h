/* Reading `--partition FILE`. */
#ifndef KERNEL_MODEL_PARTITION_FILE_H
#define KERNEL_MODEL_PARTITION_FILE_H

#include "kernel/ramify.h"

/* The rank of each LP, in memory from ramify_setup_array(). The file has a row per LP: a rank
 * alone, as gpmetis writes it, or the LP's id and a rank. A malformed file is refused. */
uint32_t *partition_read(ramify_setup *setup, const char *path, uint32_t lps, int ranks);

#endif
