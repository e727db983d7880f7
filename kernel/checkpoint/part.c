#include "kernel/checkpoint/part.h"

#include "kernel/base/store.h"
#include "kernel/checkpoint/blocks.h"
#include "kernel/engine/bundle.h"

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

static bool write_event(void *context, const struct event *event)
{
    struct writer *writer = context;
    bundle_add_final_event(&writer->packer, event);
    write_if_full(writer);
    return false;
}

static void write_lps(struct engine *engine, struct writer *writer)
{
    const struct directory *directory = &engine->directory;
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        if (directory_slot(directory, slot)->occupied)
            bundle_add_lp(&writer->packer, directory_slot(directory, slot),
                          directory_id(directory, slot));
        write_if_full(writer);
    }
    engine_tidy(engine);
    pending_sift(&engine->pending, write_event, writer);
    bundle_add_sums(&writer->packer, &engine->output->totals);
}

bool part_write(struct engine *engine, const char *path, uint64_t stamp, int part)
{
    struct writer writer = {.packer.model = engine->model};
    blocks_create(&writer.blocks, path, stamp, part);
    if (engine_is_primary(engine))
        write_lps(engine, &writer);
    bundle_add_effects(&writer.packer, &engine->output->totals.questions);
    if (wire_is_first(engine->wire))
        bundle_add_effects(&writer.packer, &engine->output->endings.known);
    struct spool_cursor *cursor = spool_open(&engine->output->spool);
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
