/* A run's phases, and what one step of a rank does in each. */
#include "kernel/run/phases.h"

#include <string.h>

#include "kernel/base/hash.h"
#include "kernel/engine/lifetime.h"
#include "kernel/engine/route.h"
#include "kernel/engine/step.h"
#include "kernel/engine/streaming.h"
#include "kernel/lp/containment.h"
#include "kernel/run/finish.h"
#include "kernel/run/parts.h"
#include "kernel/run/rank.h"
#include "kernel/run/report.h"
#include "kernel/run/start.h"
#include "kernel/run/statistics.h"

enum {
    /* Between rounds when nothing waits for one. It bounds the delay of signals and of fossils. */
    LAZY_ROUND_NANOSECONDS = 1000000,
    /* Between rounds when only the end waits for one, so that ranks still at work are left to it.
     */
    IDLE_ROUND_NANOSECONDS = 50000,
    /* Between rounds while the run is paused. A signal then still has time to save it. */
    RESTING_ROUND_NANOSECONDS = 100000000,
    /* With an optimism window of more lookaheads, null messages commit too little at a time. */
    WIDE_WINDOW_LOOKAHEADS = 4
};

static void greet(struct rank *rank)
{
    for (size_t i = 0; i < rank->setup.warnings.count; i++)
        console_say(&rank->console, "warning", "%s", rank->setup.warnings.items[i]);
    if (rank->wire.transport->oversubscribed)
        console_say(&rank->console, "note",
                    "oversubscribed: there are more ranks than cores, so waiting ranks "
                    "yield theirs; use fewer ranks for the best speed");
}

static void leave_set_up(struct rank *rank)
{
    bool supplied = false;
    rank->time.phase = PHASE_START;
    /* Others may still need this rank's share of the round, and making the LPs can take long. */
    wire_flush(&rank->wire);
    if (wire_is_first(&rank->wire) && rank->assignment.order.serial == FIRST_RUN &&
        !survival_has_origin(&rank->assignment.survival))
        greet(rank);
    if (rank->assignment.order.serial == FIRST_RUN && rank->settings.files.records == RECORDS_PARTS)
        parts_check_folder(rank);
    for (const struct feature *feature = rank->active; feature; feature = feature->next_active)
        supplied |= feature->supplies_lps;
    activity_begin(rank->console.activity, "in its LPs' init handlers");
    if (!supplied)
        engine_start_lps(&rank->engine);
    activity_end(rank->console.activity);
}

static void begin_run(struct rank *rank)
{
    rank->time.phase = PHASE_RUN;
    rank->time.started = time_read_clock(&rank->time);
    time_request_round(&rank->time);
    progress_start(&rank->progress);
    streaming_begin(&rank->engine);
}

/* An error ends the study at once only in a run that all ranks take part in. */
void phases_end(struct rank *rank, int status)
{
    struct assignment *assignment = &rank->assignment;
    bool in_set_up = rank->time.phase == PHASE_SETUP || rank->time.phase == PHASE_START;
    rank->time.phase = PHASE_DONE;
    /* An error that came after this rank's share of the round waits for the next run. */
    if (status || !rank->console.error)
        rank->console.status = status;
    if (assignment->order.task == TASK_BATCH && !assignment->order.alone) {
        if (status || assignment->verdict.conclusion == RUN_UNDER_WAY)
            assignment_conclude(assignment, status ? RUN_FAILED : RUN_FINISHED);
        return;
    }
    assignment_conclude(assignment, RUN_ENDED_STUDY);
    if (wire_is_first(&rank->wire) && rank->console.error)
        report_error(rank, status);
    if (status == STATUS_USAGE && in_set_up)
        start_withdraw(rank);
}

/* Ends a run that has no results. */
static void leave(struct rank *rank)
{
    statistics_collect(rank);
    if (rank->assignment.verdict.conclusion == RUN_UNDER_WAY)
        assignment_conclude(&rank->assignment, RUN_FINISHED);
    rank->time.phase = PHASE_DONE;
}

/* Returns whether a feature keeps the run from ending, or has ended it. */
static bool conclude_features(struct rank *rank, const struct round *all)
{
    bool postponed = false;
    EACH_ACTIVE (feature, rank->active, conclude) {
        feature->type->conclude(feature, all);
        postponed |= feature->postpones_end;
        if (feature->leaves_run)
            leave(rank);
        else if (feature->stops_run)
            finish_begin(rank, feature->saves_in);
        if (feature->leaves_run || feature->stops_run)
            return true;
    }
    return postponed;
}

static void conclude_round(struct rank *rank)
{
    const struct round *all = &rank->time.rounds.last;
    const struct order *order = &rank->assignment.order;
    enum phase phase = rank->time.phase;
    bool differ = !all->status && all->model_ones & all->model_zeros;
    if (differ)
        console_abort(&rank->console, STATUS_USAGE,
                      "the ranks set up different models; give each the same binary, options and "
                      "input files");
    if (differ || all->status || phase == PHASE_FINISH) {
        phases_end(rank, differ ? STATUS_USAGE : all->status);
        return;
    }
    if (phase == PHASE_START && order->task == TASK_OPEN) {
        leave(rank);
        return;
    }
    if (phase == PHASE_SETUP)
        leave_set_up(rank);
    time_conclude(&rank->time, all);
    if (phase == PHASE_RUN) {
        EACH_ACTIVE (feature, rank->active, grant)
            feature->type->grant(feature, all);
        engine_conclude(&rank->engine, all);
        progress_conclude(&rank->progress, all);
    }
    bool postponed = conclude_features(rank, all);
    if (order->task == TASK_CLOSE)
        finish_begin(rank, order->stops ? settings_saves_in(&rank->settings) : NULL);
    else if (order->task != TASK_BATCH || phase != rank->time.phase || !round_is_final(all))
        return;
    else if (phase == PHASE_START)
        begin_run(rank);
    else if (!postponed)
        finish_begin(rank, NULL);
}

/* Ranks must agree on the model, on the mode, and on the features that have registered anything. */
static uint32_t fingerprint(const struct rank *rank)
{
    const char *mode = rank->settings.mode->name;
    int registered[] = {rank->wire.last_kind, rank->time.rounds.flag_count,
                        rank->time.rounds.note_count, (int)rank->settings.teams,
                        (int)rank->model.settings.replications};
    return (uint32_t)hash_bytes(mode, strlen(mode),
                                hash_bytes(registered, sizeof registered, rank->model.fingerprint));
}

static void start_round(struct rank *rank)
{
    struct round mine = {.executed = rank->engine.counts.executed};
    round_open(&rank->time.rounds);
    if (!rank->console.error && rank->time.phase != PHASE_FINISH) {
        engine_contribute(&rank->engine, &mine);
        EACH_ACTIVE (feature, rank->active, contribute)
            feature->type->contribute(feature, &mine);
    }
    if (!rank->console.error && rank->time.phase == PHASE_SETUP &&
        rank->assignment.order.serial == FIRST_RUN) {
        mine.model_ones = fingerprint(rank);
        mine.model_zeros = ~mine.model_ones;
    }
    round_start(&rank->time.rounds, &mine);
}

static void announce(struct rank *rank, bool blocked)
{
    EACH_ACTIVE (feature, rank->active, announce)
        feature->type->announce(feature, blocked);
    time_announce(&rank->time, blocked, throttle_events_are_slow(&rank->engine.throttle));
}

/* Returns the number of events taken. */
static size_t run_events(struct rank *rank)
{
    struct allowance allowance;
    if (!engine_allow(&rank->engine, &allowance))
        return 0;
    /* Others should not wait for a whole slow event to hear what this rank already knows. Only a
     * rank with an event to run may say that it is not blocked, or its promises would creep on. */
    if (throttle_events_are_slow(&rank->engine.throttle)) {
        if (loop_can_run(&rank->engine, allowance))
            announce(rank, false);
        wire_flush(&rank->wire);
    }
    return engine_run(&rank->engine, allowance);
}

/* A round costs every rank some messages, so one starts at once only if progress depends on it. */
static bool round_is_due(const struct rank *rank, bool blocked, bool speculated)
{
    const struct timekeeper *time = &rank->time;
    uint64_t since = time->now - time->rounds.ended;
    if (UNLIKELY(time->rests))
        return since >= RESTING_ROUND_NANOSECONDS || time->rounds.reduction.waiting;
    if (time->rounds.requested || time->frozen || since >= LAZY_ROUND_NANOSECONDS)
        return true;
    if (blocked && (time->rounds.reduction.waiting || rank->wire.transport->size == 1))
        return true;
    if (blocked && engine_next(&rank->engine).time >= time->limit)
        return since >= IDLE_ROUND_NANOSECONDS;
    if (blocked && !vtime_before(time->safe, time->sources.stop_horizon))
        return true;
    if (time->pacing != PACED_BY_ROUNDS)
        return false;
    if (time->nulls.state == NULLS_ON)
        return time->nulls.creep >= NULLS_CREEP_LIMIT ||
               (speculated &&
                rank->engine.throttle.window > WIDE_WINDOW_LOOKAHEADS * (double)time->reach.least);
    return blocked || speculated;
}

static bool run_step(struct rank *rank)
{
    bool busy = streaming_send(&rank->engine);
    EACH_ACTIVE (feature, rank->active, step)
        busy |= feature->type->step(feature);
    engine_commit(&rank->engine);
    uint64_t speculative = rank->engine.counts.speculative;
    bool blocked = !run_events(rank);
    if (blocked)
        progress_watch(&rank->progress);
    else
        engine_commit(&rank->engine);
    announce(rank, blocked);
    if (!rank->time.rounds.reduction.active &&
        round_is_due(rank, blocked, speculative != rank->engine.counts.speculative))
        start_round(rank);
    return busy || !blocked;
}

static bool advance_round(struct rank *rank)
{
    if (!rank->time.rounds.reduction.active || !round_advance(&rank->time.rounds, rank->time.now))
        return false;
    conclude_round(rank);
    return true;
}

/* The watchdog for the steps in which no event can run. */
static void watch_standstill(struct rank *rank, bool busy)
{
    const struct timekeeper *time = &rank->time;
    double seconds = standstill_due(&rank->standstill, busy, time->now, rank->settings.watchdog);
    if (!seconds || time->phase == PHASE_DONE)
        return;
    const char *task = time->phase == PHASE_SETUP   ? "set up"
                       : time->phase == PHASE_START ? "start or load their LPs"
                       : time->phase == PHASE_RUN   ? "hear of its error"
                                                    : "finish their LPs and write the results";
    int awaited = time->rounds.reduction.active ? reduction_partner(&time->rounds.reduction)
                                                : finish_awaited_rank(rank);
    console_say(&rank->console, "watchdog",
                "rank %d has waited %.3g s for the ranks to %s, and needs rank %d next (a rank "
                "that prints no line is stopped)",
                rank->number, seconds, task, rank->assignment.order.team.first + awaited);
}

enum step rank_step(struct rank *rank)
{
    struct timekeeper *time = &rank->time;
    struct counts *counts = &rank->engine.counts;
    if (time->phase == PHASE_DONE)
        return STEP_DONE;
    uint64_t event_nanoseconds = counts->event_nanoseconds;
    handler_watch_draws(&rank->engine.handler);
    containment_watch(&rank->engine.handler);
    bool busy = route_poll(&rank->engine);
    busy |= advance_round(rank);
    if (time->phase == PHASE_RUN && !rank->console.error)
        busy |= run_step(rank);
    else if (time->phase == PHASE_FINISH && !finish_step(rank))
        busy |= rank->finish.has_just_sent;
    else if (time->phase != PHASE_DONE && !time->rounds.reduction.active)
        start_round(rank);
    busy |= advance_round(rank);
    busy |= rank->wire.listed.count > 0;
    wire_flush(&rank->wire);
    if (event_nanoseconds == counts->event_nanoseconds) {
        uint64_t before = time->now, spent = time_read_clock(time) - before;
        counts->waiting_nanoseconds += time->phase == PHASE_RUN ? spent : 0;
    }
    if (UNLIKELY(time->phase != PHASE_RUN || rank->console.error))
        watch_standstill(rank, busy);
    return time->phase == PHASE_DONE ? STEP_DONE : busy ? STEP_BUSY : STEP_IDLE;
}
