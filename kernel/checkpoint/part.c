#include "kernel/checkpoint/part.h"

#include <stdlib.h>

#include "kernel/checkpoint/load.h"
#include "kernel/engine/bundle.h"

/* A block of just these two words says that the next blocks are a part of that cut. */
struct divider {
    uint64_t kind, cut;
};

enum { KIND_OF_DIVIDER = 255 };

/* It writes to the parcel if it has one, and otherwise to the file. */
struct part_writer {
    struct engine *engine;
    struct store *store;
    struct parcel *parcel;
    struct blocks blocks;
    struct packer packer;
};

static void write_block(struct part_writer *writer)
{
    struct buffer *bytes = &writer->packer.bytes;
    if (!writer->parcel)
        blocks_write(&writer->blocks, bytes->data, bytes->size);
    else if (bytes->size)
        parcel_add(writer->store, writer->parcel, bytes->data, bytes->size);
    bytes->size = 0;
}

/* Blocks end between items. */
static void write_if_full(struct part_writer *writer)
{
    if (writer->packer.bytes.size >= BLOCK_BYTES)
        write_block(writer);
}

static bool write_event(void *context, const struct event *event)
{
    struct part_writer *writer = context;
    bundle_add_final_event(&writer->packer, event);
    write_if_full(writer);
    return false;
}

static void write_lps(struct engine *engine, struct part_writer *writer)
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

/* It has the lines of these kinds. */
static void write_state(struct part_writer *writer, unsigned kinds)
{
    struct engine *engine = writer->engine;
    writer->packer.model = engine->model;
    if (engine_is_primary(engine))
        write_lps(engine, writer);
    bundle_add_effects(&writer->packer, &engine->output->totals.questions);
    if (wire_is_first(engine->wire))
        bundle_add_effects(&writer->packer, &engine->output->endings.known);
    struct spool_cursor *cursor = spool_open(engine->output->spools, kinds);
    for (const struct effect *effect; (effect = spool_next(cursor)); write_if_full(writer))
        bundle_add_effect(&writer->packer, effect);
    spool_close(cursor);
    write_block(writer);
    packer_release(&writer->packer);
}

void part_deposit(struct engine *engine, struct store *store, struct parcel *parcel)
{
    struct part_writer writer = {engine, store, .parcel = parcel};
    write_state(&writer, ALL_LINES);
    const struct buffer *references = &engine->output->archived;
    for (size_t at = 0; at < references->size; at += sizeof(struct reference))
        parcel_add(store, parcel, references->data + at, sizeof(struct reference));
}

/* Returns whether it refers to anything. */
static bool write_reference(struct blocks *blocks, struct reference reference)
{
    if (reference.kind)
        blocks_write(blocks, &reference, sizeof reference);
    return reference.kind;
}

static void write_depot(struct archive *archive, struct blocks *blocks)
{
    const struct depot *depot = &archive->engine->assignment->depot;
    for (size_t i = 0; i < depot->count; i++) {
        const struct deposited *cut = &depot->items[i];
        struct divider divider = {KIND_OF_DIVIDER, cut->id};
        blocks_write(blocks, &divider, sizeof divider);
        if (!write_reference(blocks, archive_cut(archive, cut->id, &cut->parcel)))
            blocks_write_parcel(blocks, depot->store, &cut->parcel);
    }
}

/* Lines that flow will soon be streamed, and only the others are worth archiving now. */
static void write_run(struct archive *archive, struct part_writer *writer)
{
    unsigned flowing = 0;
    for (int kind = 0; kind < LINE_KINDS; kind++)
        flowing |= (unsigned)archive->engine->output->flows[kind] << kind;
    write_state(writer, flowing);
    write_reference(&writer->blocks, archive_spools(archive));
}

bool part_write(struct archive *archive, const char *path, uint64_t stamp, int part)
{
    struct part_writer writer = {.engine = archive->engine};
    blocks_create(&writer.blocks, path, stamp, part);
    write_reference(&writer.blocks, archive_stream(archive));
    if (archive->engine->assignment->order.task == TASK_BATCH)
        write_run(archive, &writer);
    else
        write_depot(archive, &writer.blocks);
    return blocks_commit(&writer.blocks);
}

/* The part's own file, an ended batch's cut, and the lines that it has set aside. */
enum { MOST_NESTED = 3 };

/* Reads a part's file, with the extents in place of the references to them. */
struct part_reader {
    struct part_file *file;
    bool reads_stream;
    struct {
        struct blocks blocks;
        char *path; /* NULL for the part's own */
    } levels[MOST_NESTED];
    int depth;
    struct buffer block;
};

static void open_part(struct part_reader *reader)
{
    blocks_open(&reader->levels->blocks, reader->file->path, reader->file->stamp,
                reader->file->part);
}

static void close_extent(struct part_reader *reader)
{
    blocks_close(&reader->levels[reader->depth].blocks);
    free(reader->levels[reader->depth--].path);
}

static bool read_block(struct part_reader *reader)
{
    for (;;) {
        struct blocks *blocks = &reader->levels[reader->depth].blocks;
        if (!blocks_read(blocks, &reader->block)) {
            if (blocks->fault || !reader->depth)
                return false;
            close_extent(reader);
            continue;
        }
        const struct reference *reference = reference_in(reader->block.data, reader->block.size);
        if (!reference)
            return true;
        if (reader->depth + 1 == MOST_NESTED) {
            blocks->fault = "its references go round in a circle";
        } else if (reference->archive != ARCHIVE_OF_STREAM || reader->reads_stream) {
            reader->depth++;
            reader->levels[reader->depth].path = reference_open(
                reference, reader->file->folder, &reader->levels[reader->depth].blocks);
        }
    }
}

static const char *close_part(struct part_reader *reader)
{
    const char *fault = reader->levels[reader->depth].blocks.fault;
    if (reader->depth) {
        free(reader->file->path);
        reader->file->path = memory_format("%s", reader->levels[reader->depth].path);
    }
    while (reader->depth)
        close_extent(reader);
    blocks_close(&reader->levels->blocks);
    buffer_release(&reader->block);
    return fault;
}

const char *part_verify(struct part_file *file)
{
    struct part_reader reader = {file, .reads_stream = true};
    for (open_part(&reader); read_block(&reader);)
        continue;
    return close_part(&reader);
}

const char *part_read(struct engine *engine, struct part_file *file, struct archive *archive)
{
    struct depot *depot = &engine->assignment->depot;
    const struct order *order = &engine->assignment->order;
    struct part_reader reader = {.file = file};
    const struct buffer *block = &reader.block;
    struct loader loader = {.engine = engine};
    struct divider latest = {.cut = order->serial};
    for (open_part(&reader); read_block(&reader);) {
        const struct divider *divider = (const void *)block->data;
        if (order->task == TASK_BATCH) {
            if (!load_block(&loader, (struct reader){block->data, block->size, false}))
                reader.levels[reader.depth].blocks.fault =
                    "it holds something that does not fit this model";
        } else if (block->size == sizeof *divider && divider->kind == KIND_OF_DIVIDER) {
            latest = *divider;
        } else {
            parcel_add(depot->store, depot_at(depot, latest.cut), block->data, block->size);
            if (latest.kind && reader.depth)
                archive_note_ended(archive, latest.cut);
        }
    }
    loader_release(&loader);
    return close_part(&reader);
}

const char *part_find_stream(const char *path, uint64_t stamp, int part, struct reference *stream)
{
    struct blocks blocks;
    struct buffer first = {0};
    blocks_open(&blocks, path, stamp, part);
    const struct reference *reference =
        blocks_read(&blocks, &first) ? reference_in(first.data, first.size) : NULL;
    if (reference && reference->archive == ARCHIVE_OF_STREAM)
        *stream = *reference;
    buffer_release(&first);
    return blocks_close(&blocks);
}
