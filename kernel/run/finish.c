#include "kernel/run/finish.h"

#include <stdlib.h>

#include "kernel/engine/bundle.h"
#include "kernel/engine/lifetime.h"
#include "kernel/engine/rollback.h"
#include "kernel/engine/streaming.h"
#include "kernel/run/parts.h"
#include "kernel/run/report.h"
#include "kernel/run/statistics.h"

/* Between two looks at the congestion, so that rank 0 is never sent much more than it can take. */
enum { BYTES_PER_STEP = 1 << 18 };

static void keep_figures(struct rank *rank, int from, json_t *figures)
{
    struct finish *finish = &rank->finish;
    if (!finish->ranks)
        finish->ranks = json_array();
    while (json_array_size(finish->ranks) < (size_t)rank->wire.transport->size)
        json_array_append_new(finish->ranks, json_null());
    json_array_set_new(finish->ranks, (size_t)from, figures);
    finish->reported++;
}

static void receive_figures(void *rank, struct peer *peer)
{
    keep_figures(rank, peer->rank, json_loads(reader_text(&peer->in.bytes), 0, NULL));
}

void finish_init(struct rank *rank)
{
    rank->finish.figures_frame =
        wire_register(&rank->wire, FRAME_OF_CONTROL, receive_figures, rank);
    parts_init(rank);
}

void finish_begin(struct rank *rank, const char *saved_in)
{
    struct finish *finish = &rank->finish;
    struct engine *engine = &rank->engine;
    statistics_stop_clock(rank);
    finish->saved_in = saved_in;
    finish->has_scenarios = rank->assignment.order.task == TASK_BATCH;
    rank->time.phase = PHASE_FINISH;
    /* Others may still need this rank's share of the last round, and the handlers can take long. */
    wire_flush(&rank->wire);
    output_end_events(&rank->output);
    /* Whatever is still in the history lies beyond a failure. */
    fossils_collect(engine, VTIME_NEVER);
    activity_begin(rank->console.activity, "in its LPs' finish handlers");
    if (!saved_in && engine_is_primary(engine))
        engine_finish_lps(engine);
    activity_end(rank->console.activity);
    EACH_ACTIVE (feature, rank->active, finish)
        feature->type->finish(feature);
    statistics_collect(rank);
    if (wire_is_first(&rank->wire)) {
        keep_figures(rank, 0, json_incref(rank->figures));
        return;
    }
    struct peer *peer = wire_begin(&rank->wire, 0, engine->bundle_frame);
    if (engine_is_primary(engine))
        bundle_add_sums(&peer->out, &rank->output.totals);
    bundle_add_tree(&peer->out, &rank->output);
    wire_end(&rank->wire, peer);
}

/* Without --output, records are kept only for checkpoints. */
static bool must_send(struct rank *rank, enum line_kind kind)
{
    return !rank->finish.saved_in && !output_is_interrupted(&rank->output) &&
           (kind != LINES_OF_RECORDS || rank->settings.files.folder) &&
           rank->output.spools[kind].extent.bytes &&
           lines_destination(&rank->engine, kind) != rank->wire.transport->rank;
}

/* Returns true once all lines of the kind have been sent. */
static bool send_lines(struct rank *rank, enum line_kind kind)
{
    struct finish *finish = &rank->finish;
    const struct effect *line = NULL;
    if (must_send(rank, kind)) {
        if (!finish->cursor)
            finish->cursor = spool_open(rank->output.spools, 1U << kind);
        struct peer *peer = wire_begin(&rank->wire, lines_destination(&rank->engine, kind),
                                       rank->engine.bundle_frame);
        while (peer->out.bytes.size < BYTES_PER_STEP && (line = spool_next(finish->cursor)))
            bundle_add_effect(&peer->out, line);
        wire_end(&rank->wire, peer);
    }
    if (line)
        return false;
    spool_close(finish->cursor);
    finish->cursor = NULL;
    return true;
}

/* The figures go last, and tell rank 0 that all else has arrived. */
static bool send_results(struct rank *rank)
{
    struct finish *finish = &rank->finish;
    finish->has_just_sent = !rank->wire.transport->congested(rank->wire.transport);
    if (!finish->has_just_sent)
        return false;
    for (; finish->sent_kinds < LINE_KINDS; finish->sent_kinds++)
        if (!send_lines(rank, finish->sent_kinds))
            return false;
    json_t *figures = rank_ends_study(rank) ? json_copy(rank->figures) : json_object();
    if (rank->console.error)
        json_object_set_new(figures, "failed", json_true());
    if (rank->output.interrupted)
        json_object_set_new(figures, "interrupted", json_true());
    char *text = json_dumps(figures, JSON_COMPACT);
    json_decref(figures);
    struct peer *peer = wire_begin(&rank->wire, 0, finish->figures_frame);
    buffer_put_text(&peer->out.bytes, text);
    wire_end(&rank->wire, peer);
    free(text);
    return true;
}

static void pack_batch(struct rank *rank)
{
    size_t scenarios = report_pack(rank, &rank->assignment.results);
    if (!rank->finish.saved_in)
        rank->assignment.verdict.scenarios[0] = scenarios;
}

bool finish_step(struct rank *rank)
{
    struct finish *finish = &rank->finish;
    if (finish->over)
        return true;
    finish->has_just_sent = false;
    if (wire_is_first(&rank->wire) ? finish->reported < (size_t)rank->wire.transport->size
                                   : !finish->has_sent && !(finish->has_sent = send_results(rank)))
        return false;
    if (rank->settings.files.records == RECORDS_PARTS && !parts_step(rank))
        return false;
    if (wire_is_first(&rank->wire) && rank_ends_study(rank))
        report_results(rank);
    else if (wire_is_first(&rank->wire))
        pack_batch(rank);
    if (rank->console.late_error && rank_ends_study(rank))
        console_abort(&rank->console, STATUS_FAILED, "%s", rank->console.late_error);
    return finish->over = true;
}

int finish_awaited_rank(const struct rank *rank)
{
    for (size_t i = 0; i < json_array_size(rank->finish.ranks); i++)
        if (json_is_null(json_array_get(rank->finish.ranks, i)))
            return (int)i;
    return 0;
}

void finish_release(struct finish *finish)
{
    spool_close(finish->cursor);
    buffer_release(&finish->parts.instructions);
    json_decref(finish->ranks);
    free(finish->statistics);
    free(finish->listing);
}
