#include "kernel/checkpoint/part.h"

#include "kernel/checkpoint/blocks.h"
#include "kernel/wire/bundle.h"

enum { BLOCK_BYTES = 1 << 20 };

struct writer {
    struct blocks blocks;
    struct packer packer;
};

/* Blocks end between items. */
static void write_if_full(struct writer *writer)
{
    if (writer->packer.bytes.size >= BLOCK_BYTES)
        blocks_write(&writer->blocks, &writer->packer.bytes);
}

/* An anti-message that is left by now has lost its event to a scenario that ended. */
static bool write_event(void *context, const struct event *event)
{
    struct writer *writer = context;
    struct event final = *event;
    final.token = 0;
    if (!(event->form & FORM_ANTI))
        bundle_add_event(&writer->packer, &final);
    write_if_full(writer);
    return false;
}

static void write_lps(struct rank *rank, struct writer *writer)
{
    const struct directory *directory = &rank->directory;
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        if (directory_slot(directory, slot)->occupied)
            bundle_add_lp(&writer->packer, directory_slot(directory, slot),
                          directory_id(directory, slot));
        write_if_full(writer);
    }
    engine_gather(rank);
    pending_annihilate(&rank->pending, &rank->pool);
    pending_sift(&rank->pending, write_event, writer);
    bundle_add_sums(&writer->packer);
}

bool part_write(struct rank *rank, const char *path, uint64_t stamp, int part)
{
    struct writer writer = {.packer.rank = rank};
    blocks_create(&writer.blocks, path, stamp, part);
    if (rank_is_primary(rank))
        write_lps(rank, &writer);
    bundle_add_effects(&writer.packer, &rank->totals.questions);
    if (rank_is_first(rank))
        bundle_add_effects(&writer.packer, &rank->endings.known);
    struct spool_cursor *cursor = spool_open(rank);
    for (const struct effect *effect; (effect = spool_next(cursor)); write_if_full(&writer))
        bundle_add_effect(&writer.packer, effect);
    spool_close(cursor);
    blocks_write(&writer.blocks, &writer.packer.bytes);
    packer_release(&writer.packer);
    return blocks_commit(&writer.blocks);
}

const char *part_verify(const char *path, uint64_t stamp, int part)
{
    struct blocks blocks;
    struct buffer bytes = {0};
    blocks_open(&blocks, path, stamp, part);
    while (blocks_read(&blocks, &bytes))
        continue;
    buffer_release(&bytes);
    return blocks_close(&blocks);
}
