#include "kernel/engine/streaming.h"

#include "kernel/engine/bundle.h"
#include "kernel/engine/rollback.h"
#include "kernel/output/writer.h"

enum {
    /* The longest that a line waits for a step. A run's first lines come sooner: no line waits for
     * more than this share of the run so far. */
    STEP_NANOSECONDS = 100000000,
    STEPS_PER_RUN = 8,
    /* So many bytes of lines are worth a step, and still fit in a core's cache. */
    STEP_BYTES = 256 << 10,
    /* All that send to one writer share this. One with more waits for the slowest, and so for the
     * writer. */
    MOST_WAITING_BYTES = 4 << 20,
    /* Between two looks at the congestion. */
    FRAME_BYTES = 32 << 10
};

int lines_destination(const struct engine *engine, enum line_kind kind)
{
    int rank = engine->wire->transport->rank;
    return kind == LINES_OF_RECORDS && engine->output->stream.records_stay
               ? rank - rank % mode_copies(engine->time->mode)
               : 0;
}

static bool is_writer(const struct engine *engine, enum line_kind kind)
{
    return lines_destination(engine, kind) == engine->wire->transport->rank;
}

static void read_closing(void *engine, int from, struct reader *note)
{
    (void)from, (void)note;
    ((struct engine *)engine)->streaming.must_close = true;
}

void streaming_init(struct engine *engine)
{
    engine->streaming.flag = round_add_flag(&engine->time->rounds);
    engine->streaming.note = round_add_note(&engine->time->rounds, read_closing, engine);
}

void streaming_end_at(struct engine *engine, ramify_time time)
{
    struct streaming *streaming = &engine->streaming;
    streaming->cut_from = streaming->may_be_cut ? MIN(streaming->cut_from, time) : time;
    streaming->may_be_cut = true;
}

/* In a batch, a line may be of all its scenarios and still not of all the study's. */
static bool is_whole_study(const struct engine *engine)
{
    const struct assignment *assignment = engine->assignment;
    return assignment->order.alone ||
           (!assignment->batch.count && engine->model->settings.replications <= 1 &&
            assignment->order.team.size == engine->output->stream.ranks);
}

void streaming_begin(struct engine *engine)
{
    struct output *output = engine->output;
    if (!engine->assignment->order.replication)
        output_skip_written(output);
    engine->streaming.looked_at = engine->time->now;
    if (!(engine->streaming.is_open = is_whole_study(engine)))
        return;
    for (int kind = 0; kind < LINE_KINDS; kind++) {
        output_let_flow(output, kind, kind != LINES_OF_LOG || !output->writer->expects_several);
        if (is_writer(engine, kind))
            writer_open(output->writer, kind);
    }
}

/* What this rank holds of the kinds that flow. */
static struct spool_extent waiting_lines(const struct output *output)
{
    struct spool_extent all = {.earliest = TIME_NEVER};
    for (int kind = 0; kind < LINE_KINDS; kind++) {
        const struct spool_extent *one = &output->spools[kind].extent;
        if (output->flows[kind] && one->bytes)
            all = (struct spool_extent){all.bytes + one->bytes, MIN(all.earliest, one->earliest),
                                        MAX(all.latest, one->latest)};
    }
    return all;
}

/* This rank's share of what a writer has to hold at once. */
static size_t most_waiting_bytes(const struct engine *engine)
{
    int senders = engine->output->stream.records_stay ? mode_copies(engine->time->mode)
                                                      : engine->wire->transport->size;
    size_t whole = MIN(MOST_WAITING_BYTES, engine->output->room / 2);
    /* During a step the writer's spools hold the others' shares too. */
    if (engine->streaming.under_way && is_writer(engine, LINES_OF_RECORDS))
        return whole;
    return MAX(whole / (size_t)senders, MIN(whole, FRAME_BYTES));
}

static bool has_diverged(const struct engine *engine)
{
    const struct output *output = engine->output;
    return output->has_narrow_lines || output->archived.size || output->endings.failures.count ||
           (engine->streaming.may_be_cut && engine->time->gvt.time > engine->streaming.cut_from);
}

static bool wants_step(struct engine *engine, const struct round *mine)
{
    struct streaming *streaming = &engine->streaming;
    const struct timekeeper *time = engine->time;
    bool at_limit = mine->floor.time >= time->limit;
    bool is_due = time->now - streaming->looked_at >=
                  MIN(STEP_NANOSECONDS, (time->now - time->started) / STEPS_PER_RUN);
    /* The wish stands until a step begins, since the round that carries it may not be valid. */
    if (is_due && !waiting_lines(engine->output).bytes) {
        fossils_release_lines(engine, time->gvt.time);
        streaming->looked_at =
            waiting_lines(engine->output).bytes ? streaming->looked_at : time->now;
    }
    struct spool_extent lines = waiting_lines(engine->output);
    if (!lines.bytes || is_due || at_limit)
        return lines.bytes;
    /* A step that takes only a few of many lines is not worth sifting them. */
    return lines.bytes >= MIN(STEP_BYTES, most_waiting_bytes(engine) / 2) &&
           time->gvt.time > lines.earliest + (lines.latest - lines.earliest) / 2;
}

void streaming_contribute(struct engine *engine, struct round *mine)
{
    struct streaming *streaming = &engine->streaming;
    if (!streaming->is_open)
        return;
    if (has_diverged(engine)) {
        round_begin_note(&engine->time->rounds, streaming->note);
        round_end_note(&engine->time->rounds);
    } else if (streaming->under_way ? streaming->cursor != NULL
                                    : !(engine->time->frozen && engine->assignment->is_cutting) &&
                                          wants_step(engine, mine)) {
        mine->flags |= streaming->flag;
    }
}

/* Takes the step's lines out of the spools: of the kinds that this rank writes, or of the others.
 * Later lines may come with them. */
static void take_lines(struct engine *engine, bool to_write)
{
    struct streaming *streaming = &engine->streaming;
    for (int kind = 0; kind < LINE_KINDS; kind++)
        if (engine->output->flows[kind] && is_writer(engine, kind) == to_write)
            streaming->taken[kind] = spool_take(&engine->output->spools[kind], streaming->until);
    streaming->cursor = spool_open(streaming->taken, ALL_LINES);
}

static void drop_taken(struct streaming *streaming)
{
    spool_close(streaming->cursor);
    streaming->cursor = NULL;
    for (int kind = 0; kind < LINE_KINDS; kind++) {
        spool_release(&streaming->taken[kind]);
        streaming->taken[kind] = (struct spool){0};
    }
}

/* The next taken line before this time. Once there is none, the rest go back to their spools. */
static const struct effect *next_line(struct engine *engine, ramify_time until)
{
    const struct effect *line = spool_next(engine->streaming.cursor);
    if (line && line->place.time < until)
        return line;
    for (; line; line = spool_next(engine->streaming.cursor))
        output_keep(engine->output, line);
    drop_taken(&engine->streaming);
    return NULL;
}

bool streaming_send(struct engine *engine)
{
    struct streaming *streaming = &engine->streaming;
    struct wire *wire = engine->wire;
    if (!streaming->cursor || wire->transport->congested(wire->transport))
        return false;
    struct peer *peer = NULL;
    for (const struct effect *line; (line = next_line(engine, streaming->until));) {
        int to = lines_destination(engine, line_kind_of(line));
        if (peer && peer->rank != to)
            wire_end_counted(wire, peer, VTIME_NEVER);
        if (!peer || peer->rank != to)
            peer = wire_begin(wire, to, engine->bundle_frame);
        bundle_add_effect(&peer->out, line);
        if (peer->out.bytes.size < FRAME_BYTES)
            continue;
        wire_end_counted(wire, peer, VTIME_NEVER);
        peer = NULL;
        if (wire->transport->congested(wire->transport))
            break;
    }
    if (peer)
        wire_end_counted(wire, peer, VTIME_NEVER);
    return true;
}

static void write_lines(struct engine *engine)
{
    struct streaming *streaming = &engine->streaming;
    struct output *output = engine->output;
    struct line_filter filter = {0};
    take_lines(engine, true);
    activity_begin(engine->console->activity,
                   "writing rows and log lines; see whether something reads its standard output");
    for (const struct effect *line; (line = next_line(engine, streaming->until));)
        if (line_is_new(&filter, line) && !engine->console->error)
            writer_stream(output->writer, line);
    writer_flush(output->writer);
    activity_end(engine->console->activity);
    output_note_streamed(output, MIN(streaming->until, streaming->reached));
    streaming->under_way = false;
}

static void close_stream(struct engine *engine)
{
    struct streaming *streaming = &engine->streaming;
    if (streaming->cursor)
        next_line(engine, 0);
    streaming->is_open = streaming->under_way = false;
    for (int kind = 0; kind < LINE_KINDS; kind++)
        output_let_flow(engine->output, kind, false);
}

/* GVT may lie far beyond the last event, and the time between them must stay open to a --vary. The
 * init handlers' lines are of time 0. */
static void begin_step(struct engine *engine, const struct round *all)
{
    struct streaming *streaming = &engine->streaming;
    ramify_time until = streaming->until = round_informs_until(all);
    streaming->reached = MAX(all->reached, 1);
    streaming->looked_at = engine->time->now;
    fossils_release_lines(engine, until);
    if (engine->wire->transport->size > 1) {
        streaming->under_way = true;
        streaming->arrival = engine->time->rounds.epoch + EPOCHS_TO_ARRIVE;
        take_lines(engine, false);
        streaming_send(engine);
    } else if (!has_diverged(engine)) {
        write_lines(engine);
    }
}

void streaming_conclude(struct engine *engine, const struct round *all)
{
    struct streaming *streaming = &engine->streaming;
    struct rounds *rounds = &engine->time->rounds;
    bool flagged = all->flags & streaming->flag, was_under_way = streaming->under_way;
    if (!streaming->is_open)
        return;
    if (streaming->must_close) {
        close_stream(engine);
    } else if (!streaming->under_way) {
        if (flagged && round_is_valid(all) && round_informs_until(all) > streaming->until)
            begin_step(engine, all);
    } else if (flagged) {
        /* Some rank may go on sending until it next contributes. */
        streaming->arrival = rounds->epoch + 1 + EPOCHS_TO_ARRIVE;
    } else if (rounds->epoch >= streaming->arrival) {
        write_lines(engine);
    }
    if (streaming->under_way || was_under_way)
        round_note_traffic(rounds);
    if (streaming->under_way)
        time_request_round(engine->time);
}

ramify_time streaming_limit(struct engine *engine)
{
    if (!engine->streaming.is_open ||
        waiting_lines(engine->output).bytes <= most_waiting_bytes(engine))
        return TIME_NEVER;
    time_request_round(engine->time);
    return time_add(engine->time->gvt.time, 1);
}

void streaming_release(struct engine *engine)
{
    drop_taken(&engine->streaming);
}
