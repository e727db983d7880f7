#include "kernel/checkpoint/archive.h"

#include <errno.h>
#include <stdlib.h>

#include "kernel/base/files.h"
#include "kernel/checkpoint/folder.h"
#include "kernel/engine/bundle.h"

static char *path_of(const struct reference *reference, const char *folder)
{
    return archive_path(folder, (long)reference->generation, (int)reference->rank,
                        reference->archive == ARCHIVE_OF_STREAM ? "rows" : "bin");
}

static struct reference whole_file(const struct archive *archive, enum archive_kind kind)
{
    return (struct reference){KIND_OF_REFERENCE, (uint64_t)archive->generation,
                              (uint64_t)archive->rank, .archive = kind};
}

/* If the file exists, this run has lost its claim to the one that made it, and must not harm it. */
static struct archive_file *provide(struct archive *archive, enum archive_kind kind)
{
    struct archive_file *file = &archive->files[kind];
    if (file->exists)
        return file;
    file->exists = true;
    file->whole = whole_file(archive, kind);
    char *path = path_of(&file->whole, archive->folder);
    blocks_create_new(&file->blocks, path, (uint64_t)archive->generation, archive->rank);
    folder_sync(archive->folder);
    file->whole.extent = blocks_begin_extent(&file->blocks);
    free(path);
    return file;
}

static struct reference write_waiting(struct archive *archive, enum archive_kind kind)
{
    struct archive_file *file = &archive->files[kind];
    struct buffer *bytes = &file->waiting.bytes;
    if (bytes->size) {
        blocks_write(&provide(archive, kind)->blocks, bytes->data, bytes->size);
        blocks_end_extent(&file->blocks, &file->whole.extent);
    }
    bytes->size = 0;
    return file->whole;
}

static void add_streamed(void *owner, const struct effect *line)
{
    struct packer *waiting = &((struct archive *)owner)->files[ARCHIVE_OF_STREAM].waiting;
    pack_effect(waiting, line);
    if (waiting->bytes.size >= STREAM_BLOCK_BYTES)
        write_waiting(owner, ARCHIVE_OF_STREAM);
}

/* A set that a line has had is never freed, so the packer may go on using its handle. */
static void add_spooled(void *owner, const struct effect *line)
{
    struct packer *waiting = &((struct archive *)owner)->files[ARCHIVE_OF_ITEMS].waiting;
    bundle_add_effect(waiting, line);
    if (waiting->bytes.size >= BLOCK_BYTES)
        write_waiting(owner, ARCHIVE_OF_ITEMS);
}

void archive_attach(struct archive *archive)
{
    for (int kind = 0; kind < ARCHIVE_KINDS; kind++)
        archive->files[kind].waiting.model = archive->engine->model;
    output_use_archive(archive->engine->output,
                       (struct archive_hooks){archive, add_streamed, add_spooled});
}

struct reference archive_stream(struct archive *archive)
{
    return write_waiting(archive, ARCHIVE_OF_STREAM);
}

static struct reference write_spools(struct archive *archive, unsigned kinds)
{
    struct spool_cursor *cursor = spool_open(archive->engine->output->spools, kinds);
    for (const struct effect *line; (line = spool_next(cursor));)
        add_spooled(archive, line);
    spool_close(cursor);
    return write_waiting(archive, ARCHIVE_OF_ITEMS);
}

struct reference archive_spools(struct archive *archive)
{
    struct output *output = archive->engine->output;
    unsigned kinds = 0;
    for (int kind = 0; kind < LINE_KINDS; kind++)
        if (!output->flows[kind] && !output->is_followed[kind]) {
            kinds |= 1U << kind;
            output_follow_spool(output, kind);
        }
    return write_spools(archive, kinds);
}

/* Another rank may be the one to read them, and on a network file system it needs the sync. */
void archive_set_lines_aside(struct archive *archive)
{
    struct output *output = archive->engine->output;
    if (output->flows[LINES_OF_RECORDS] || !output_spooled_bytes(output, ALL_LINES))
        return;
    struct archive_file *file = provide(archive, ARCHIVE_OF_ITEMS);
    struct reference lines = file->whole;
    packer_release(&file->waiting);
    file->waiting = (struct packer){.model = archive->engine->model};
    lines.extent = blocks_begin_extent(&file->blocks);
    write_spools(archive, ALL_LINES);
    blocks_end_extent(&file->blocks, &lines.extent);
    if (!blocks_sync(&file->blocks))
        return;
    output_clear_spools(output);
    output_note_archived(output, &lines, sizeof lines);
}

void archive_note_ended(struct archive *archive, uint64_t id)
{
    if (map_get(&archive->places, id))
        return;
    *APPEND(&archive->ended) = (struct reference){0};
    map_set(&archive->places, id, archive->ended.count);
}

struct reference archive_cut(struct archive *archive, uint64_t id, const struct parcel *parcel)
{
    size_t place = map_get(&archive->places, id);
    if (!place)
        return (struct reference){0};
    struct reference *reference = &archive->ended.items[place - 1];
    if (!reference->kind) {
        struct archive_file *file = provide(archive, ARCHIVE_OF_ITEMS);
        *reference = file->whole;
        reference->extent = blocks_begin_extent(&file->blocks);
        blocks_write_parcel(&file->blocks, archive->engine->assignment->depot.store, parcel);
        blocks_end_extent(&file->blocks, &reference->extent);
    }
    return *reference;
}

char *archive_sync(struct archive *archive)
{
    for (struct archive_file *file = archive->files; file < archive->files + ARCHIVE_KINDS; file++)
        if (file->exists && !blocks_sync(&file->blocks)) {
            char *path = path_of(&file->whole, archive->folder);
            errno = file->blocks.error;
            return path;
        }
    return NULL;
}

void archive_release(struct archive *archive)
{
    for (struct archive_file *file = archive->files; file < archive->files + ARCHIVE_KINDS;
         file++) {
        if (file->exists)
            blocks_close(&file->blocks);
        packer_release(&file->waiting);
    }
    map_release(&archive->places);
    free(archive->ended.items);
}

const struct reference *reference_in(const void *block, size_t size)
{
    const struct reference *reference = block;
    return size == sizeof *reference && reference->kind == KIND_OF_REFERENCE ? reference : NULL;
}

char *reference_open(const struct reference *reference, const char *folder, struct blocks *blocks)
{
    char *path = path_of(reference, folder);
    blocks_open_extent(blocks, path, reference->extent);
    return path;
}
