#include "kernel/run/finish.h"

#include <stdlib.h>

#include "kernel/engine/bundle.h"
#include "kernel/engine/lifetime.h"
#include "kernel/engine/rollback.h"
#include "kernel/output/summary.h"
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
}

void finish_begin(struct rank *rank, const char *saved_in)
{
    struct finish *finish = &rank->finish;
    struct engine *engine = &rank->engine;
    const struct effect_list *endings = &rank->output.endings.known;
    time_read_clock(&rank->time);
    finish->seconds = time_run_seconds(&rank->time);
    finish->saved_in = saved_in;
    rank->time.phase = PHASE_FINISH;
    /* Whatever is still in the history lies beyond a failure. */
    fossils_collect(engine, VTIME_NEVER);
    if (!saved_in && engine_is_primary(engine))
        engine_finish_lps(engine);
    finish->own = statistics_describe(rank);
    if (wire_is_first(&rank->wire)) {
        keep_figures(rank, 0, json_incref(finish->own));
        return;
    }
    struct peer *peer = wire_begin(&rank->wire, 0, engine->bundle_frame);
    if (engine_is_primary(engine))
        bundle_add_sums(&peer->out, &rank->output.totals);
    bundle_add_effects(&peer->out, &rank->output.totals.questions);
    for (size_t i = 0; i < endings->count; i++)
        if (endings->items[i]->place.depth == DEPTH_OF_FINISH)
            bundle_add_effect(&peer->out, endings->items[i]);
    wire_end(&rank->wire, peer);
    finish->cursor = spool_open(&rank->output.spool);
}

/* The figures go last, and tell rank 0 that all else has arrived. */
static bool send_results(struct rank *rank)
{
    struct finish *finish = &rank->finish;
    if (rank->wire.transport->congested(rank->wire.transport))
        return false;
    struct peer *peer = wire_begin(&rank->wire, 0, rank->engine.bundle_frame);
    const struct effect *effect = NULL;
    while (!finish->saved_in && peer->out.bytes.size < BYTES_PER_STEP &&
           (effect = spool_next(finish->cursor)))
        bundle_add_effect(&peer->out, effect);
    wire_end(&rank->wire, peer);
    if (effect)
        return false;
    if (rank->console.error)
        json_object_set_new(finish->own, "failed", json_true());
    char *text = json_dumps(finish->own, JSON_COMPACT);
    peer = wire_begin(&rank->wire, 0, finish->figures_frame);
    buffer_put_text(&peer->out.bytes, text);
    wire_end(&rank->wire, peer);
    free(text);
    return true;
}

static void keep_statistics(struct rank *rank, json_t *statistics)
{
    rank->finish.statistics = json_dumps(statistics, JSON_INDENT(1));
    json_decref(statistics);
    tables_write_statistics(&rank->console, rank->finish.statistics, rank->settings.files);
}

static bool any_rank_failed(const struct rank *rank)
{
    for (size_t i = 0; i < json_array_size(rank->finish.ranks); i++)
        if (json_object_get(json_array_get(rank->finish.ranks, i), "failed"))
            return true;
    return rank->console.error;
}

static void write_results(struct rank *rank)
{
    struct scenario_list scenarios = {0};
    const char *saved_in = rank->finish.saved_in;
    console_clear_line(&rank->console);
    EACH_ACTIVE (feature, rank->active, list_scenarios)
        if (!any_rank_failed(rank))
            feature->type->list_scenarios(feature, &scenarios, saved_in);
    if (!any_rank_failed(rank))
        scenarios_complete(&rank->output, &scenarios);
    if (!any_rank_failed(rank) && !saved_in)
        tables_write(&rank->output, &scenarios, rank->settings.files);
    if (!any_rank_failed(rank)) {
        json_t *statistics = statistics_build(rank, &scenarios);
        bool failed = summary_print_errors(&rank->console, statistics);
        if (!rank->settings.quiet)
            summary_print(rank->console.out, &rank->model, statistics, saved_in);
        rank->console.status = saved_in ? STATUS_SAVED : failed ? STATUS_FAILED : STATUS_DONE;
        keep_statistics(rank, statistics);
    }
    scenarios_release(&scenarios);
}

bool finish_step(struct rank *rank)
{
    struct finish *finish = &rank->finish;
    if (finish->over)
        return true;
    if (!wire_is_first(&rank->wire))
        return finish->over = send_results(rank);
    if (finish->reported < (size_t)rank->wire.transport->size)
        return false;
    write_results(rank);
    return finish->over = true;
}

void finish_with_error(struct rank *rank, int status)
{
    console_say(&rank->console, "error", "%s", rank->console.error);
    if (status == STATUS_FAILED && !rank->finish.statistics)
        keep_statistics(rank, statistics_of_failure(rank));
}

void finish_release(struct finish *finish)
{
    spool_close(finish->cursor);
    json_decref(finish->own);
    json_decref(finish->ranks);
    free(finish->statistics);
}
