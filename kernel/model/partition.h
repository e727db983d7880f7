/* Turns --partition into a part for each LP. Every rank works it out alike, METIS included. */
#ifndef KERNEL_MODEL_PARTITION_H
#define KERNEL_MODEL_PARTITION_H

#include "kernel/model/links.h"

struct partition {
    const char *how;  /* "block", "cyclic", "graph" or a path */
    bool is_kept;     /* later runs may need it again */
    bool is_for_more; /* a file is for ranks of which some have been lost */
    uint32_t parts;   /* for which `owners` holds; 0 if for none */
    uint32_t *owners;
};

/* Each LP's part, in memory from set-up, or NULL for blocks. It may refuse. */
const uint32_t *partition_owners(struct partition *partition, struct links *links, uint32_t parts);
void partition_forget(struct partition *partition, ramify_setup *setup);

#endif
