#include "kernel/checkpoint/replay.h"

#include <stdlib.h>

#include "kernel/checkpoint/folder.h"
#include "kernel/checkpoint/part.h"
#include "kernel/output/writer.h"

/* What one rank has streamed. Its file is open only while a block is read, since there may be more
 * of them than a process may open. */
struct source {
    struct reference rest;
    /* Or, for a transcript: the pieces that are left, and the next block of the first. */
    const struct deposited *piece, *end;
    size_t next_block;
    struct buffer block;
    struct unpacker lines;
    struct effect *head;
};

struct replay {
    struct engine *engine;
    const char *folder;
    struct source **items; /* those that have a head, the one with the latest first */
    size_t count, capacity;
};

static void read_block(struct replay *replay, struct source *source)
{
    struct blocks blocks;
    char *path = reference_open(&source->rest, replay->folder, &blocks);
    bool has_read = blocks_read(&blocks, &source->block);
    source->lines.bytes =
        (struct reader){source->block.data, has_read ? source->block.size : 0, false};
    source->rest.extent.begin = blocks.offset;
    source->rest.extent.first_chain = blocks.chain;
    const char *fault = blocks_close(&blocks);
    if (fault)
        console_abort(replay->engine->console, STATUS_USAGE,
                      "--resume: cannot read %s: %s; if another run saves there, stop it or resume "
                      "from a copy",
                      path, fault);
    free(path);
}

static void read_piece(struct replay *replay, struct source *source)
{
    for (; source->piece < source->end && source->next_block == source->piece->parcel.count;
         source->piece++)
        source->next_block = 0;
    if (source->piece == source->end)
        return;
    const struct stored_block *block = &source->piece->parcel.items[source->next_block++];
    source->lines.bytes = parcel_read(replay->engine->assignment->survival.store, block, 0,
                                      block->size, &source->block);
}

static bool advance(struct replay *replay, struct source *source)
{
    free(source->head);
    if (!source->lines.bytes.left)
        (source->end ? read_piece : read_block)(replay, source);
    source->head = source->lines.bytes.left ? unpack_effect(&source->lines) : NULL;
    if (source->lines.bytes.failed || (source->head && !effect_is_line(source->head)))
        console_abort(replay->engine->console, STATUS_USAGE,
                      "--resume: the rows in %s do not fit this model; resume with the binary that "
                      "saved them",
                      replay->folder);
    return source->head && !replay->engine->console->error;
}

/* Puts the source in its place by its next line, or frees it. */
static void enter(struct replay *replay, struct source *source)
{
    if (!advance(replay, source)) {
        free(source->head);
        buffer_release(&source->block);
        map_release(&source->lines.sets);
        free(source);
        return;
    }
    size_t low = 0, high = replay->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (place_compare(&replay->items[middle]->head->place, &source->head->place) > 0)
            low = middle + 1;
        else
            high = middle;
    }
    *APPEND(replay) = source;
    memmove(replay->items + low + 1, replay->items + low,
            (replay->count - low - 1) * sizeof(struct source *));
    replay->items[low] = source;
}

static void add_source(struct replay *replay, long number, uint64_t stamp, int part)
{
    char *path = checkpoint_part_path(replay->folder, number, false, part);
    struct source *source = memory_zeroed(1, sizeof *source);
    const char *fault = part_find_stream(path, stamp, part, &source->rest);
    if (fault)
        console_abort(replay->engine->console, STATUS_USAGE, CANNOT_LOAD, path, fault);
    source->lines.model = replay->engine->model;
    if (source->rest.kind)
        enter(replay, source);
    else
        free(source);
    free(path);
}

/* A transcript may go further than the cuts need. */
static void write_rows(struct replay *replay)
{
    struct output *output = replay->engine->output;
    while (replay->count) {
        struct source *first = replay->items[--replay->count];
        if (first->head->place.time < output->stream.written[LINES_OF_RECORDS])
            writer_stream(output->writer, first->head);
        enter(replay, first);
    }
    writer_flush(output->writer);
    free(replay->items);
}

void replay_stream(struct engine *engine, const char *folder, long number, struct edition cut)
{
    struct output *output = engine->output;
    struct replay replay = {engine, .folder = folder};
    int rank = engine->wire->transport->rank;
    int writers = output->stream.records_stay ? engine->wire->transport->size : 1;
    output_resume_stream(output, cut.written);
    if (rank < writers && cut.written[LINES_OF_RECORDS] && writer_keeps_rows(output->writer)) {
        activity_begin(engine->console->activity, "writing the rows that are saved in %s", folder);
        for (int part = rank; part < cut.parts; part += writers)
            add_source(&replay, number, cut.stamp, part);
        write_rows(&replay);
    }
}

void replay_transcripts(struct engine *engine)
{
    const struct comeback *comeback = engine->assignment->survival.comeback;
    const struct remains *pieces = &comeback->transcripts;
    struct replay replay = {engine, .folder = "the ranks' memory"};
    ramify_time written[LINE_KINDS] = {
        [LINES_OF_RECORDS] = comeback->written, [LINES_OF_TRACE] = comeback->written};
    output_resume_stream(engine->output, written);
    for (size_t first = 0, end = 0; first < pieces->count; first = end) {
        while (end < pieces->count && pieces->items[end].id == pieces->items[first].id)
            end++;
        struct source *source = memory_zeroed(1, sizeof *source);
        *source = (struct source){.piece = pieces->items + first,
                                  .end = pieces->items + end,
                                  .lines.model = engine->model};
        enter(&replay, source);
    }
    write_rows(&replay);
}
