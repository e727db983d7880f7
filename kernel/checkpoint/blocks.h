/* The framing of a part's file. Each block's checksum is seeded with the one before, and an empty
 * block ends the file, so a block that is lost, moved or from another file shows. */
#ifndef KERNEL_CHECKPOINT_BLOCKS_H
#define KERNEL_CHECKPOINT_BLOCKS_H

#include "kernel/base/store.h"

/* Some blocks of a file that has no end: where they lie, and the checksums before and after them.
 */
struct extent {
    uint64_t begin, end, first_chain, last_chain;
};

struct blocks {
    int file;
    uint64_t chain;
    uint64_t offset;
    uint64_t sent_to_disk; /* when writing */
    uint64_t size;         /* when reading */
    bool is_extent;        /* it then ends at `size`, with this checksum and no empty block */
    uint64_t last_chain;
    int error;         /* the first errno, when writing */
    const char *fault; /* when reading */
};

void blocks_create(struct blocks *blocks, const char *path, uint64_t stamp, int part);
/* The same, but it fails if the file exists. */
void blocks_create_new(struct blocks *blocks, const char *path, uint64_t stamp, int part);
/* No bytes make no block. */
void blocks_write(struct blocks *blocks, const void *data, size_t size);
void blocks_write_parcel(struct blocks *blocks, struct store *store, const struct parcel *parcel);
/* An extent has the blocks that are written between these two calls. */
struct extent blocks_begin_extent(const struct blocks *blocks);
void blocks_end_extent(const struct blocks *blocks, struct extent *extent);
/* Waits until the file is on disk. Returns false if any write has failed. */
bool blocks_sync(struct blocks *blocks);
/* Ends the file and waits until it is on disk. Returns false with errno set. */
bool blocks_commit(struct blocks *blocks);

void blocks_open(struct blocks *blocks, const char *path, uint64_t stamp, int part);
void blocks_open_extent(struct blocks *blocks, const char *path, struct extent extent);
/* Returns false at the end, or after setting `fault`. */
bool blocks_read(struct blocks *blocks, struct buffer *bytes);
/* Returns the fault, if there was one. */
const char *blocks_close(struct blocks *blocks);

#endif
