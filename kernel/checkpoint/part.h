/* A rank's part of a cut is a bundle in blocks. Its file in a checkpoint has a header, and then
 * checksummed blocks: those of its part, or those of all the parts in its depot. A block may stand
 * for an extent of the archive. */
#ifndef KERNEL_CHECKPOINT_PART_H
#define KERNEL_CHECKPOINT_PART_H

#include "kernel/checkpoint/archive.h"

/* For a sealed cut: adds this rank's part to the parcel. */
void part_deposit(struct engine *engine, struct store *store, struct parcel *parcel);
/* `stamp` ties the files of one checkpoint together. Returns false with errno set. */
bool part_write(struct archive *archive, const char *path, uint64_t stamp, int part);

struct part_file {
    const char *folder; /* of the checkpoints */
    char *path;         /* from malloc(); a fault in the archive replaces it with that file's */
    uint64_t stamp;
    int part;
};

/* These return NULL, or what is wrong with the file. */
const char *part_verify(struct part_file *file);
/* Loads it if the run has a batch, and otherwise puts its parts in the depot, and tells the archive
 * which of them it has held. A file with a single part gives it this run's serial number. */
const char *part_read(struct engine *engine, struct part_file *file, struct archive *archive);
/* Leaves `stream` as it is if the part's rank had streamed nothing. */
const char *part_find_stream(const char *path, uint64_t stamp, int part, struct reference *stream);

#define CANNOT_LOAD                                                                                \
    "--resume: cannot load %s: %s; remove that checkpoint to go on from the one before"

#endif
