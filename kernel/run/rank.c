/* A rank's life: its phases, and what one step does in each. */
#include "kernel/run/rank.h"

#include <stdlib.h>

#include "kernel/run/kernel.h"
#include "kernel/run/start.h"

/* Nanoseconds between rounds when nothing waits for one, and when only the end does. */
enum { LAZY_ROUND = 1000000, IDLE_ROUND = 50000 };

void rank_abort(struct rank *rank, int status, const char *format, ...)
{
    if (rank->trouble)
        return;
    va_list arguments;
    va_start(arguments, format);
    rank->trouble = memory_format_list(format, arguments);
    va_end(arguments);
    rank->status = status;
}

void rank_say(struct rank *rank, const char *kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = memory_format_list(format, arguments);
    va_end(arguments);
    const char *name = rank->plan.model->name;
    progress_clear_line(rank);
    fflush(rank->out);
    fprintf(rank->err, "ramify-%s: %s: %s\n", name ? name : "model", kind, text);
    fflush(rank->err);
    free(text);
}

struct rank *rank_create(const ramify_model *model, int argc, char **argv,
                         struct transport *transport, FILE *out, FILE *err)
{
    struct rank *rank = memory_zeroed(1, sizeof *rank);
    rank->plan.model = model;
    rank->argc = argc;
    rank->argv = argv;
    rank->transport = transport;
    rank->out = out;
    rank->err = err;
    rank->timing.created = rank->timing.started = rank_read_clock(rank);
    rank->links.least = rank->endings.all_over = rank->bounds.pause = TIME_NEVER;
    totals_tally(&rank->totals, SET_ALL);
    rounds_init(rank);
    start_set_up(rank);
    return rank;
}

static void leave_set_up(struct rank *rank)
{
    rank->phase = PHASE_START;
    for (size_t i = 0; rank_is_first(rank) && i < rank->setup.warnings.count; i++)
        rank_say(rank, "warning", "%s", rank->setup.warnings.items[i]);
    if (rank_is_first(rank) && rank->transport->oversubscribed)
        rank_say(rank, "note",
                 "oversubscribed: there are more ranks than cores, so waiting ranks "
                 "yield theirs; use fewer ranks for the best speed");
    if (!rank->options.resume)
        start_lps(rank);
}

static void begin_run(struct rank *rank)
{
    rank->phase = PHASE_RUN;
    rank->timing.started = rank_read_clock(rank);
    rank->rounds.hurry = true;
    progress_start(rank);
}

static void end(struct rank *rank, int status)
{
    if (rank_is_first(rank) && rank->trouble)
        finish_in_trouble(rank, status);
    rank->status = status;
    rank->phase = PHASE_DONE;
}

static void conclude_round(struct rank *rank)
{
    const struct round *all = &rank->rounds.last;
    enum phase phase = rank->phase;
    if (!all->status && all->plan_ones & all->plan_zeros) {
        rank_abort(rank, STATUS_USAGE,
                   "the ranks set up different models; give each the same "
                   "binary, options and input files");
        end(rank, STATUS_USAGE);
        return;
    }
    if (all->status || phase == PHASE_FINISH) {
        end(rank, (int)all->status);
        return;
    }
    if (phase == PHASE_SETUP)
        leave_set_up(rank);
    bounds_conclude(rank, all);
    nulls_conclude(rank, all);
    if (phase == PHASE_RUN) {
        bounds_update(rank);
        throttle_relax(rank);
        engine_purge_orphans(rank);
        memory_guard_conclude(rank, all);
        progress_conclude(rank, all);
    }
    EACH_FEATURE (feature, rank, conclude)
        feature->conclude(feature, all);
    if (phase == PHASE_START && round_is_final(all))
        begin_run(rank);
    else if (phase == PHASE_RUN && rank->phase == phase && round_is_final(all) &&
             !rank->finish.postponed)
        finish_begin(rank);
}

static void announce(struct rank *rank, bool blocked)
{
    rank->bounds.blocked = blocked;
    EACH_FEATURE (feature, rank, announce)
        feature->announce(feature);
    nulls_announce(rank, blocked);
}

/* Others should not have to wait a whole long event for what this rank already knows. Only a rank
 * that has one to run may say that it is not blocked, or its promises would creep without end. */
static void announce_early(struct rank *rank, struct allowance allowance)
{
    if (engine_can_run(rank, allowance))
        announce(rank, false);
    wire_flush(rank);
}

/* Returns the number of events taken. */
static size_t run_events(struct rank *rank)
{
    if (!memory_guard_check(rank) || rank->bounds.frozen ||
        rank->transport->congested(rank->transport))
        return 0;
    struct allowance allowance = throttle_allow(rank);
    if (pending_floor(&rank->pending).time >=
        MAX(allowance.safe_until, allowance.speculative_until)) {
        throttle_note_stop(rank, allowance);
        return 0;
    }
    if (throttle_events_are_costly(&rank->throttle))
        announce_early(rank, allowance);
    uint64_t before = rank->timing.now, start = rank_read_clock(rank);
    size_t taken = engine_run(rank, allowance);
    uint64_t spent = rank_read_clock(rank) - start;
    *(taken ? &rank->timing.communication : &rank->timing.waiting) += start - before;
    *(taken ? &rank->timing.events : &rank->timing.waiting) += spent;
    if (taken) {
        throttle_measure(rank, taken, spent);
        rank->nulls.creep = 0;
    }
    return taken;
}

/* A round costs every rank some messages, so one starts at once only if progress depends on it. */
static bool round_is_due(const struct rank *rank, bool blocked, bool speculated)
{
    uint64_t since = rank->timing.now - rank->rounds.ended;
    if (rank->rounds.hurry || rank->bounds.frozen || since >= LAZY_ROUND)
        return true;
    if (blocked && (rank->rounds.reduction.waiting || rank->transport->size == 1))
        return true;
    if (blocked && engine_floor(rank).time >= bounds_limit(rank))
        return since >= IDLE_ROUND;
    if (blocked && !vtime_before(rank->bounds.safe, rank->bounds.notice))
        return true;
    if (rank->bounds.delegated)
        return false;
    if (rank->nulls.state == NULLS_ON)
        return rank->nulls.creep >= NULLS_CREEP_LIMIT ||
               (speculated && rank->throttle.horizon > 4.0 * (double)rank->reach.least);
    return blocked || speculated;
}

static bool run_step(struct rank *rank)
{
    bool busy = false;
    EACH_FEATURE (feature, rank, step)
        busy |= feature->step(feature);
    bounds_update(rank);
    uint64_t speculative = rank->counters[COUNT_SPECULATIVE];
    bool blocked = !run_events(rank);
    if (blocked)
        progress_watch(rank);
    else
        bounds_update(rank);
    announce(rank, blocked);
    if (!rank->rounds.reduction.active &&
        round_is_due(rank, blocked, speculative != rank->counters[COUNT_SPECULATIVE]))
        round_contribute(rank);
    return busy || !blocked;
}

static bool advance_round(struct rank *rank)
{
    if (!round_advance(rank))
        return false;
    conclude_round(rank);
    return true;
}

enum step rank_step(struct rank *rank)
{
    if (rank->phase == PHASE_DONE)
        return STEP_DONE;
    uint64_t events = rank->timing.events;
    bool busy = wire_poll(rank);
    busy |= advance_round(rank);
    if (rank->phase == PHASE_RUN && !rank->trouble)
        busy |= run_step(rank);
    else if (rank->phase == PHASE_FINISH && !finish_step(rank))
        busy |= rank->finish.cursor != NULL;
    else if (rank->phase != PHASE_DONE && !rank->rounds.reduction.active)
        round_contribute(rank);
    busy |= advance_round(rank);
    busy |= rank->wire.listed.count > 0;
    wire_flush(rank);
    if (events == rank->timing.events) {
        uint64_t before = rank->timing.now;
        uint64_t spent = rank_read_clock(rank) - before;
        rank->timing.waiting += rank->phase == PHASE_RUN ? spent : 0;
    }
    return rank->phase == PHASE_DONE ? STEP_DONE : busy ? STEP_BUSY : STEP_IDLE;
}

bool rank_saves(const struct rank *rank)
{
    return rank->options.checkpoint;
}

int rank_status(const struct rank *rank)
{
    return rank->status;
}

const char *rank_statistics(const struct rank *rank)
{
    return rank->finish.statistics;
}

void *feature_add(struct rank *rank, const struct feature *hooks, size_t size)
{
    struct feature *feature = memory_zeroed(1, size), **last = &rank->features;
    *feature = *hooks;
    feature->rank = rank;
    while (*last)
        last = &(*last)->next;
    return *last = feature;
}

void rank_destroy(struct rank *rank)
{
    finish_release(rank);
    history_collect(rank, VTIME_NEVER);
    while (rank->features) {
        struct feature *feature = rank->features;
        rank->features = feature->next;
        if (feature->destroy)
            feature->destroy(feature);
        free(feature);
    }
    buffer_release(&rank->history.log);
    engine_release(rank);
    pending_release(&rank->pending, &rank->pool);
    directory_release(rank);
    links_release(rank);
    handler_release(rank);
    wire_release(&rank->wire);
    nulls_release(&rank->nulls);
    reduction_release(&rank->rounds.reduction);
    endings_release(&rank->endings);
    totals_release(&rank->totals);
    spool_release(&rank->spool);
    json_decref(rank->progress.timeline.samples);
    setup_release(&rank->setup);
    free(rank->trouble);
    free(rank);
}
