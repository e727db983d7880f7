/* One rank's file of a checkpoint: a header, and a bundle cut into checksummed blocks. */
#ifndef KERNEL_CHECKPOINT_PART_H
#define KERNEL_CHECKPOINT_PART_H

#include "kernel/engine/engine.h"

/* `stamp` ties the files of one checkpoint together. Returns false with errno set. */
bool part_write(struct engine *engine, const char *path, uint64_t stamp, int part);
/* These return NULL, or what is wrong with the file. */
const char *part_verify(const char *path, uint64_t stamp, int part);
/* Sends each item to the ranks that need it now, in bundles of this kind of frame. */
const char *part_load(struct engine *engine, int frame, const char *path, uint64_t stamp, int part);

#endif
