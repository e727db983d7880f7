/* A study's results as ramify_run() returns them. Rank 0 packs them into bytes that hold no
 * address, and each rank unpacks its copy of those. */
#ifndef KERNEL_STUDY_FINDINGS_H
#define KERNEL_STUDY_FINDINGS_H

#include "kernel/output/results.h"
#include "kernel/ramify_mpi.h"

/* `error` is the kernel's own and `statistics` is JSON. Either may be NULL. */
void findings_pack(struct buffer *bytes, int status, const char *error, const char *statistics,
                   const struct results *results);
/* Takes over the bytes. */
ramify_results *findings_unpack(struct buffer *bytes);

#endif
