/* What one checkpoint has written and later ones would only repeat: lines, and the last states of
 * ended batches. Each rank appends these to files of its own beside the checkpoints, and its part
 * of a checkpoint refers to extents of them. A file's generation is the number of the first
 * checkpoint that can refer to it. A resumed study starts files of its own, so what a checkpoint
 * refers to never changes. */
#ifndef KERNEL_CHECKPOINT_ARCHIVE_H
#define KERNEL_CHECKPOINT_ARCHIVE_H

#include "kernel/checkpoint/blocks.h"
#include "kernel/engine/engine.h"

enum archive_kind {
    ARCHIVE_OF_STREAM, /* the records and the trace that this rank has streamed, in their order */
    ARCHIVE_OF_ITEMS,  /* blocks like those of a part */
    ARCHIVE_KINDS
};

/* A resume may read a block of every rank's stream at once. */
enum { STREAM_BLOCK_BYTES = 64 << 10 };

enum { KIND_OF_REFERENCE = 254 };

/* A whole block of a part. */
struct reference {
    uint64_t kind; /* KIND_OF_REFERENCE */
    uint64_t generation, rank, archive;
    struct extent extent;
};

/* The caller sets the first four members, and then calls archive_attach(). */
struct archive {
    struct engine *engine;
    const char *folder;
    long generation; /* for new files: the number of the next checkpoint */
    int rank;

    struct archive_file {
        struct blocks blocks;
        bool exists;
        struct packer waiting;
        struct reference whole; /* up to the latest block */
    } files[ARCHIVE_KINDS];
    struct map places; /* by cut, for the ended batches' cuts: its place in `ended`, from 1 */
    struct {
        struct reference *items; /* zeros until the cut has been written */
        size_t count, capacity;
    } ended;
};

void archive_attach(struct archive *archive);
/* These return all zeros if there is nothing to refer to. The first covers all streamed lines. */
struct reference archive_stream(struct archive *archive);
/* The second covers the spools whose lines do not flow, and keeps up with them from now on. It is
 * only for the study's first run. */
struct reference archive_spools(struct archive *archive);
/* The third writes a cut the first time that it is asked, if it has been noted as ended. */
struct reference archive_cut(struct archive *archive, uint64_t id, const struct parcel *parcel);
void archive_note_ended(struct archive *archive, uint64_t id);
/* For a batch that pauses for a checkpoint: moves its lines from the spools to the archive, so that
 * its cuts only refer to them until it ends. They stay if they flow, or cannot be written. */
void archive_set_lines_aside(struct archive *archive);
/* Waits until all is on disk. Returns NULL, or the path of a file that has failed at any time,
 * which is to be freed, with errno set. */
char *archive_sync(struct archive *archive);
void archive_release(struct archive *archive);

/* NULL if the block is something else. */
const struct reference *reference_in(const void *block, size_t size);
/* Opens the extent for blocks_read(). Returns the file's path, to be freed. */
char *reference_open(const struct reference *reference, const char *folder, struct blocks *blocks);

#endif
