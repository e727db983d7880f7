#include "kernel/output/output.h"

#include <stdlib.h>

#include "kernel/base/hash.h"

static void begin_run(struct output *output)
{
    output->totals = (struct totals){0};
    output->endings = (struct endings){output->model, .all_over = TIME_NEVER};
    output_clear_spools(output);
    for (int kind = 0; kind < LINE_KINDS; kind++)
        output->flows[kind] = output->is_followed[kind] = false;
    output->has_narrow_lines = output->skips_written = false;
    output->spooled = (struct set_marks){0};
    output->interrupted = false;
    output->writing.note = NULL;
    totals_tally(&output->totals, SET_ALL);
}

void output_init(struct output *output, const struct model *model, struct console *console)
{
    *output = (struct output){model, console, .claims = {console, model->setup}};
    begin_run(output);
}

void output_set_room(struct output *output, size_t bytes)
{
    output->room = bytes;
    for (int kind = 0; kind < LINE_KINDS; kind++)
        output->spools[kind].room = bytes;
}

void output_use_archive(struct output *output, struct archive_hooks archive)
{
    output->archive = archive;
}

void output_follow_spool(struct output *output, enum line_kind kind)
{
    output->is_followed[kind] = true;
}

void output_note_archived(struct output *output, const void *reference, size_t size)
{
    buffer_put(&output->archived, reference, size);
}

void output_forget_archived(struct output *output)
{
    buffer_release(&output->archived);
}

void output_clear_spools(struct output *output)
{
    for (int kind = 0; kind < LINE_KINDS; kind++) {
        spool_release(&output->spools[kind]);
        output->spools[kind] = (struct spool){.console = output->console, .room = output->room};
    }
}

void output_end_events(struct output *output)
{
    for (int kind = 0; kind < LINE_KINDS; kind++) {
        output->is_followed[kind] = false;
        spool_allow_overflow(&output->spools[kind]);
    }
}

void output_let_flow(struct output *output, enum line_kind kind, bool flows)
{
    output->flows[kind] = flows;
}

/* Only rank 0 knows that it has lived to print the latest lines. */
void output_note_streamed(struct output *output, ramify_time until)
{
    struct stream *stream = &output->stream;
    if (output->flows[LINES_OF_LOG])
        stream->printed =
            MAX(stream->printed, stream->rank ? stream->written[LINES_OF_LOG] : until);
    for (int kind = 0; kind < LINE_KINDS; kind++)
        if (output->flows[kind])
            stream->written[kind] = MAX(stream->written[kind], until);
}

void output_use_transcript(struct output *output, void (*add)(void *, const struct effect *),
                           void *owner)
{
    output->transcript.add = add;
    output->transcript.owner = owner;
}

void output_skip_printed(struct output *output, ramify_time printed)
{
    struct stream *stream = &output->stream;
    stream->printed = MAX(stream->printed, printed);
    stream->written[LINES_OF_LOG] = MAX(stream->written[LINES_OF_LOG], printed);
}

void output_resume_stream(struct output *output, const ramify_time written[LINE_KINDS])
{
    memcpy(output->stream.written, written, sizeof output->stream.written);
}

void output_skip_written(struct output *output)
{
    struct spool taken[LINE_KINDS];
    output->skips_written = true;
    for (int kind = 0; kind < LINE_KINDS; kind++)
        taken[kind] = spool_take(&output->spools[kind], output->stream.written[kind]);
    struct spool_cursor *cursor = spool_open(taken, ALL_LINES);
    for (const struct effect *line; (line = spool_next(cursor));)
        output_keep(output, line);
    spool_close(cursor);
    for (int kind = 0; kind < LINE_KINDS; kind++)
        spool_release(&taken[kind]);
}

uint64_t output_spooled_bytes(const struct output *output, unsigned kinds)
{
    uint64_t bytes = 0;
    for (int kind = 0; kind < LINE_KINDS; kind++)
        bytes += kinds >> kind & 1 ? output->spools[kind].extent.bytes : 0;
    return bytes;
}

void output_keep_records(struct output *output)
{
    output->keeps_records = true;
}

void output_name_trace(struct output *output, const char *file, const char *columns)
{
    output->trace.file = file;
    output->trace.columns = columns;
}

void output_commit(struct output *output, const struct effect *effect)
{
    if (effect->kind == EFFECT_RECORD) {
        uint64_t seed = hash_bytes(&effect->place, sizeof effect->place, effect->detail);
        totals_tally(&output->totals, effect->set)->digest +=
            hash_bytes(effect->bytes, effect->size, seed);
    }
    output_keep(output, effect);
}

static void add_to_spool(struct output *output, const struct effect *effect)
{
    enum line_kind kind = line_kind_of(effect);
    if (output->skips_written && effect->place.time < output->stream.written[kind] &&
        effect->place.depth != DEPTH_OF_FINISH)
        return;
    set_mark(&output->spooled, effect->set);
    output->has_narrow_lines |= effect->set != SET_ALL;
    spool_add(&output->spools[kind], effect);
    if (output->is_followed[kind])
        output->archive.add_spooled(output->archive.owner, effect);
}

void output_keep(struct output *output, const struct effect *effect)
{
    if (effect_measures(effect))
        metrics_import(&output->totals.metrics, effect);
    else if (effect->kind == EFFECT_QUESTION || effect->kind == EFFECT_WARNING)
        totals_add(&output->totals, effect);
    else if (effect->kind != EFFECT_RECORD || output->keeps_records)
        add_to_spool(output, effect);
}

void output_mark_sets(const struct output *output, struct set_marks *marks)
{
    for (size_t word = 0; word < output->spooled.capacity; word++)
        for (uint64_t left = output->spooled.words[word]; left; left &= left - 1)
            set_mark(marks, (set_id)(64 * word) + (set_id)__builtin_ctzll(left));
    set_mark_effects(marks, &output->totals.questions);
    set_mark_effects(marks, &output->totals.warnings);
    metrics_mark_sets(&output->totals.metrics, marks);
    endings_mark_sets(&output->endings, marks);
}

void output_allow_interruption(struct output *output, struct transport *transport)
{
    output->interrupter = transport;
}

bool output_is_interrupted(struct output *output)
{
    if (output->interrupter && output->interrupter->interrupted(output->interrupter))
        output->interrupted = true;
    return output->interrupted;
}

bool output_must_stop(struct output *output)
{
    return output->console->error || output_is_interrupted(output);
}

static void release_run(struct output *output)
{
    endings_release(&output->endings);
    totals_release(&output->totals);
    output_clear_spools(output);
    output_forget_archived(output);
    free(output->spooled.words);
}

/* It must not write to the claims, even to put them back, because their thread is running. */
void output_clear(struct output *output)
{
    release_run(output);
    begin_run(output);
}

void output_release(struct output *output)
{
    claims_release(&output->claims);
    release_run(output);
}
