/* The framing of a part's file. Each block's checksum is seeded with the one before, and an empty
 * block ends the file, so a block that is lost, moved or from another file shows. */
#ifndef KERNEL_CHECKPOINT_BLOCKS_H
#define KERNEL_CHECKPOINT_BLOCKS_H

#include "kernel/base/buffer.h"

struct blocks {
    int file;
    uint64_t chain;
    uint64_t offset, size; /* when reading */
    int error;             /* the first errno, when writing */
    const char *fault;     /* when reading */
};

void blocks_create(struct blocks *blocks, const char *path, uint64_t stamp, int part);
/* No bytes make no block. */
void blocks_write(struct blocks *blocks, const void *data, size_t size);
/* Ends the file and waits until it is on disk. Returns false with errno set. */
bool blocks_commit(struct blocks *blocks);

void blocks_open(struct blocks *blocks, const char *path, uint64_t stamp, int part);
/* Returns false at the end, or after setting `fault`. */
bool blocks_read(struct blocks *blocks, struct buffer *bytes);
/* Returns the fault, if there was one. */
const char *blocks_close(struct blocks *blocks);

#endif
