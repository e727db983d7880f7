/* A rank's part of a cut is a bundle in blocks. Its file in a checkpoint has a header, and then
 * checksummed blocks: those of its part, or those of all the parts in its depot. */
#ifndef KERNEL_CHECKPOINT_PART_H
#define KERNEL_CHECKPOINT_PART_H

#include "kernel/engine/engine.h"

/* For a sealed cut: puts this rank's part in the depot, under the run's serial number. */
void part_deposit(struct engine *engine);
/* `stamp` ties the files of one checkpoint together. Returns false with errno set. */
bool part_write(struct engine *engine, const char *path, uint64_t stamp, int part);
/* These return NULL, or what is wrong with the file. */
const char *part_verify(const char *path, uint64_t stamp, int part);
/* Loads it if the run has a batch, and otherwise puts its parts in the depot. A file with a single
 * part gives it this run's serial number. */
const char *part_read(struct engine *engine, const char *path, uint64_t stamp, int part);

#endif
