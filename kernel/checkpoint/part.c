#include "kernel/checkpoint/part.h"

#include "kernel/checkpoint/blocks.h"
#include "kernel/checkpoint/load.h"
#include "kernel/engine/bundle.h"

/* A block of just these two words says that the next blocks are a part of that cut. */
struct divider {
    uint64_t kind, cut;
};

enum { KIND_OF_DIVIDER = 255 };

/* It writes to the parcel if it has one, and otherwise to the file. */
struct writer {
    struct engine *engine;
    struct parcel *parcel;
    struct blocks blocks;
    struct packer packer;
};

static void write_block(struct writer *writer)
{
    struct buffer *bytes = &writer->packer.bytes;
    if (!writer->parcel)
        blocks_write(&writer->blocks, bytes->data, bytes->size);
    else if (bytes->size)
        parcel_add(writer->engine->assignment->depot.store, writer->parcel, bytes->data,
                   bytes->size);
    bytes->size = 0;
}

/* Blocks end between items. */
static void write_if_full(struct writer *writer)
{
    if (writer->packer.bytes.size >= BLOCK_BYTES)
        write_block(writer);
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

static void write_state(struct writer *writer)
{
    struct engine *engine = writer->engine;
    writer->packer.model = engine->model;
    if (engine_is_primary(engine))
        write_lps(engine, writer);
    bundle_add_effects(&writer->packer, &engine->output->totals.questions);
    if (wire_is_first(engine->wire))
        bundle_add_effects(&writer->packer, &engine->output->endings.known);
    struct spool_cursor *cursor = spool_open(&engine->output->spool);
    for (const struct effect *effect; (effect = spool_next(cursor)); write_if_full(writer))
        bundle_add_effect(&writer->packer, effect);
    spool_close(cursor);
    write_block(writer);
    packer_release(&writer->packer);
}

void part_deposit(struct engine *engine)
{
    struct assignment *assignment = engine->assignment;
    write_state(
        &(struct writer){engine, .parcel = depot_at(&assignment->depot, assignment->order.serial)});
}

static void write_depot(const struct depot *depot, struct blocks *blocks)
{
    struct buffer scratch = {0};
    for (size_t i = 0; i < depot->count; i++) {
        const struct parcel *parcel = &depot->items[i].parcel;
        struct divider divider = {KIND_OF_DIVIDER, depot->items[i].id};
        blocks_write(blocks, &divider, sizeof divider);
        for (size_t j = 0; j < parcel->count; j++) {
            struct reader bytes =
                parcel_read(depot->store, &parcel->items[j], 0, parcel->items[j].size, &scratch);
            blocks_write(blocks, bytes.next, bytes.left);
        }
    }
    buffer_release(&scratch);
}

bool part_write(struct engine *engine, const char *path, uint64_t stamp, int part)
{
    struct writer writer = {.engine = engine};
    blocks_create(&writer.blocks, path, stamp, part);
    if (engine->assignment->order.task == TASK_BATCH)
        write_state(&writer);
    else
        write_depot(&engine->assignment->depot, &writer.blocks);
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

static void deposit_block(struct depot *depot, uint64_t *cut, const struct buffer *bytes)
{
    const struct divider *divider = (const void *)bytes->data;
    if (bytes->size == sizeof *divider && divider->kind == KIND_OF_DIVIDER)
        *cut = divider->cut;
    else
        parcel_add(depot->store, depot_at(depot, *cut), bytes->data, bytes->size);
}

const char *part_read(struct engine *engine, const char *path, uint64_t stamp, int part)
{
    struct assignment *assignment = engine->assignment;
    struct blocks blocks;
    struct buffer bytes = {0};
    struct loader loader = {.engine = engine};
    uint64_t cut = assignment->order.serial;
    blocks_open(&blocks, path, stamp, part);
    while (blocks_read(&blocks, &bytes))
        if (assignment->order.task != TASK_BATCH)
            deposit_block(&assignment->depot, &cut, &bytes);
        else if (!load_block(&loader, (struct reader){bytes.data, bytes.size, false}))
            blocks.fault = "it holds something that does not fit this model";
    buffer_release(&bytes);
    loader_release(&loader);
    return blocks_close(&blocks);
}
