#include "kernel/run/finish.h"

#include <stdlib.h>

#include "kernel/result/output.h"
#include "kernel/result/sets.h"
#include "kernel/result/statistics.h"
#include "kernel/result/summary.h"
#include "kernel/wire/bundle.h"

enum { BYTES_PER_STEP = 1 << 18 };

static bool tally_pending(void *totals, const struct event *event)
{
    totals_tally(totals, event->set)->pending += !(event->form & FORM_ANTI);
    return false;
}

static void tally_final_states(struct rank *rank)
{
    const struct directory *directory = &rank->directory;
    engine_gather(rank);
    pending_annihilate(&rank->pending, &rank->pool);
    pending_sift(&rank->pending, tally_pending, &rank->totals);
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        struct physical_lp *lp = directory_slot(directory, slot);
        struct member lone;
        uint32_t count;
        const struct member *members = physical_members(lp, &lone, &count);
        for (uint32_t i = 0; lp->occupied && i < count; i++)
            totals_tally(&rank->totals, members[i].set)->digest +=
                virtual_digest(rank, members[i].self, directory_id(directory, slot));
    }
}

static void visit_all(struct rank *rank, ramify_time time, set_id set)
{
    const struct directory *directory = &rank->directory;
    for (uint32_t slot = 0; set != SET_NONE && slot < directory->used; slot++) {
        const struct physical_lp *lp = directory_slot(directory, slot);
        if (lp->occupied && rank->plan.model->types[lp->type].finish)
            engine_visit(rank, directory_id(directory, slot), ROLE_FINISH, time, set);
    }
}

/* Scenarios that stopped at different times finish apart, since a handler can ask for the time. */
static void run_finish_handlers(struct rank *rank)
{
    const struct endings *endings = &rank->endings;
    /* Rank 0 may have heard of another's failed finish handler already. Its own could be earlier.
     */
    rank->finish.failed = SET_NONE;
    for (size_t i = 0; i < endings->known.count; i++) {
        const struct effect *ending = endings->known.items[i];
        if (ending->kind != EFFECT_STOP && ending->place.depth != DEPTH_OF_FINISH)
            rank->finish.failed = set_unite(rank, rank->finish.failed, ending->set);
    }
    set_id left = set_subtract(rank, SET_ALL, rank->finish.failed);
    for (size_t i = 0; i < endings->cutoffs.count; i++) {
        struct cutoff cutoff = endings->cutoffs.items[i];
        if (cutoff.time > rank->plan.end)
            break;
        /* The last cutoff of a tick includes the others, so its scenarios finish together. */
        if (i + 1 < endings->cutoffs.count && endings->cutoffs.items[i + 1].time == cutoff.time)
            continue;
        visit_all(rank, cutoff.time, set_intersect(rank, left, cutoff.stopped));
        left = set_subtract(rank, left, cutoff.stopped);
    }
    visit_all(rank, rank->plan.end, left);
    endings_publish(rank);
}

static void keep_figures(struct rank *rank, int from, json_t *figures)
{
    struct finish *finish = &rank->finish;
    if (!finish->ranks)
        finish->ranks = json_array();
    while (json_array_size(finish->ranks) < (size_t)rank->transport->size)
        json_array_append_new(finish->ranks, json_null());
    json_array_set_new(finish->ranks, (size_t)from, figures);
    finish->reported++;
}

void finish_begin(struct rank *rank)
{
    struct finish *finish = &rank->finish;
    rank_read_clock(rank);
    finish->seconds = rank_run_seconds(rank);
    rank->phase = PHASE_FINISH;
    /* Whatever is still in the history lies beyond a failure. */
    history_collect(rank, VTIME_NEVER);
    if (!finish->saved && rank_is_primary(rank)) {
        tally_final_states(rank);
        run_finish_handlers(rank);
    }
    finish->own = statistics_describe(rank);
    if (rank_is_first(rank)) {
        keep_figures(rank, 0, json_incref(finish->own));
        return;
    }
    struct peer *peer = wire_begin(rank, 0, FRAME_BUNDLE);
    if (rank_is_primary(rank))
        bundle_add_sums(&peer->out);
    bundle_add_effects(&peer->out, &rank->totals.questions);
    for (size_t i = 0; i < rank->endings.known.count; i++)
        if (rank->endings.known.items[i]->place.depth == DEPTH_OF_FINISH)
            bundle_add_effect(&peer->out, rank->endings.known.items[i]);
    wire_end(rank, peer);
    finish->cursor = spool_open(rank);
}

/* The figures go last, and tell rank 0 that all else has arrived. */
static bool send_results(struct rank *rank)
{
    struct finish *finish = &rank->finish;
    if (rank->transport->congested(rank->transport))
        return false;
    struct peer *peer = wire_begin(rank, 0, FRAME_BUNDLE);
    const struct effect *effect = NULL;
    while (!finish->saved && peer->out.bytes.size < BYTES_PER_STEP &&
           (effect = spool_next(finish->cursor)))
        bundle_add_effect(&peer->out, effect);
    wire_end(rank, peer);
    if (effect)
        return false;
    if (rank->trouble)
        json_object_set_new(finish->own, "trouble", json_true());
    char *text = json_dumps(finish->own, JSON_COMPACT);
    peer = wire_begin(rank, 0, FRAME_FIGURES);
    buffer_put_text(&peer->out.bytes, text);
    wire_end(rank, peer);
    free(text);
    return true;
}

void finish_receive(struct rank *rank, int from, struct reader *reader)
{
    keep_figures(rank, from, json_loads(reader_text(reader), 0, NULL));
}

static void keep_statistics(struct rank *rank, json_t *statistics)
{
    rank->finish.statistics = json_dumps(statistics, JSON_INDENT(1));
    json_decref(statistics);
    output_write_statistics(rank, rank->finish.statistics);
}

static bool anyone_in_trouble(const struct rank *rank)
{
    for (size_t i = 0; i < json_array_size(rank->finish.ranks); i++)
        if (json_object_get(json_array_get(rank->finish.ranks, i), "trouble"))
            return true;
    return rank->trouble;
}

static void write_results(struct rank *rank)
{
    struct scenario_list scenarios = {0};
    progress_clear_line(rank);
    if (!anyone_in_trouble(rank) && scenarios_collect(rank, &scenarios) && !rank->finish.saved)
        output_write(rank, &scenarios);
    if (!anyone_in_trouble(rank)) {
        json_t *statistics = statistics_build(rank, &scenarios);
        bool failed = summary_print(rank, statistics);
        rank->status = rank->finish.saved ? STATUS_SAVED : failed ? STATUS_FAILED : STATUS_DONE;
        keep_statistics(rank, statistics);
    }
    scenarios_release(&scenarios);
}

bool finish_step(struct rank *rank)
{
    struct finish *finish = &rank->finish;
    if (finish->over)
        return true;
    if (!rank_is_first(rank))
        return finish->over = send_results(rank);
    if (finish->reported < (size_t)rank->transport->size)
        return false;
    write_results(rank);
    return finish->over = true;
}

void finish_in_trouble(struct rank *rank, int status)
{
    rank_say(rank, "error", "%s", rank->trouble);
    if (status == STATUS_FAILED && !rank->finish.statistics)
        keep_statistics(rank, statistics_of_failure(rank));
}

void finish_release(struct rank *rank)
{
    spool_close(rank->finish.cursor);
    json_decref(rank->finish.own);
    json_decref(rank->finish.ranks);
    free(rank->finish.statistics);
}
