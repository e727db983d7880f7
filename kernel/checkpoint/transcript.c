#include "kernel/checkpoint/transcript.h"

#include "kernel/checkpoint/archive.h"

static void write_block(struct transcript *transcript)
{
    struct survival *survival = &transcript->engine->assignment->survival;
    struct buffer *bytes = &transcript->waiting.bytes;
    if (bytes->size)
        parcel_add(survival->store, &survival->transcript, bytes->data, bytes->size);
    bytes->size = 0;
}

static void add_row(void *owner, const struct effect *row)
{
    struct transcript *transcript = owner;
    pack_effect(&transcript->waiting, row);
    if (transcript->waiting.bytes.size >= STREAM_BLOCK_BYTES)
        write_block(transcript);
}

void transcript_attach(struct transcript *transcript, struct engine *engine)
{
    *transcript = (struct transcript){engine, {.model = engine->model}};
    output_use_transcript(engine->output, add_row, transcript);
}

void transcript_flush(struct transcript *transcript)
{
    if (!transcript->engine)
        return;
    write_block(transcript);
    survival_note_transcribed(&transcript->engine->assignment->survival,
                              transcript->engine->output->stream.written[LINES_OF_RECORDS]);
}

void transcript_release(struct transcript *transcript)
{
    packer_release(&transcript->waiting);
}
