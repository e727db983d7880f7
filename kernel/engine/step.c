#include "kernel/engine/step.h"
#include "kernel/base/crashes.h"

#include "kernel/engine/bundle.h"
#include "kernel/engine/interval.h"
#include "kernel/engine/memory_guard.h"
#include "kernel/engine/rollback.h"
#include "kernel/engine/streaming.h"

/* If a rollback comes less often than once in so many events, only a save is worth a wait. */
enum { RARE_ROLLBACK_EVENTS = 32 };
/* In bytes. About 350,000 samples, which take many GVT rounds to report. */
enum { MOST_WAITING_METRICS = 16 << 20 };

/* The pending set gives depth 0 for a bucket that is not open. If that tick has partly run, this
 * opens the bucket, so that the committed time is exact and no retreat undoes what others take as
 * final. */
static struct vtime exact_next(struct engine *engine)
{
    struct vtime next = engine_next(engine);
    if (LIKELY(next.time >= engine->time->reached))
        return next;
    pending_peek(&engine->pending, engine->time->reached);
    return engine_next(engine);
}

static void settle_metrics(struct engine *engine)
{
    ramify_time known = MIN(engine->time->informed, engine->time->committed.time);
    if (engine->proposals.count)
        known = MIN(known, proposals_floor(&engine->proposals).time - 1);
    metrics_settle(&engine->output->totals.metrics, &engine->output->endings, known);
}

/* Metrics wait for the slowest rank, so a rank that has piled up too many waits for it too. */
static ramify_time metrics_limit(struct engine *engine)
{
    size_t most = MIN(engine->memory.cap / BUFFER_SHARE, MOST_WAITING_METRICS);
    if (LIKELY(metrics_waiting_bytes(&engine->output->totals.metrics) <= most))
        return TIME_NEVER;
    time_request_round(engine->time);
    return time_add(engine->time->gvt.time, 1);
}

void engine_commit(struct engine *engine)
{
    struct timekeeper *time = engine->time;
    time_raise_safe(time);
    if (engine->held.count)
        engine_release_held(engine, time->safe);
    time_commit(time, exact_next(engine));
    if (history_bytes(&engine->history))
        fossils_collect(engine, time->committed);
    if (UNLIKELY(engine->proposals.count))
        engine_publish_endings(engine);
    if (metrics_waiting_bytes(&engine->output->totals.metrics))
        settle_metrics(engine);
}

static void broadcast(struct engine *engine, const struct effect *ending)
{
    struct wire *wire = engine->wire;
    for (int to = 0; to < wire->transport->size; to++)
        if (to != wire->transport->rank) {
            struct peer *peer = wire_begin(wire, to, engine->bundle_frame);
            bundle_add_effect(&peer->out, ending);
            wire_end_counted(wire, peer, (struct vtime){ending_time(engine->model, ending), 0});
        }
}

/* A stop may retract other proposals, so all the committed ones are taken out first. */
void engine_publish_endings(struct engine *engine)
{
    struct effect_list committed = proposals_take(&engine->proposals, engine->time->committed);
    for (size_t i = 0; i < committed.count; i++) {
        const struct effect *ending = committed.items[i];
        if (ending->kind == EFFECT_FAILURE && crash_in_error(ending->bytes))
            *APPEND(&engine->crashes) = crash_key(ending->bytes);
        if (rollback_for_ending(engine, ending) && engine->time->phase != PHASE_FINISH)
            broadcast(engine, ending);
    }
    effect_list_release(&committed);
}

/* A short wait may make the next event safe, and so spare a costly save. Where rollbacks are common
 * it pays even without one, as neighbours then hear of this rank's progress before a slow event. */
static bool waits_for_safety(struct engine *engine)
{
    struct snapshots *snapshots = &engine->snapshots;
    if (LIKELY(!snapshots_are_costly(snapshots)) ||
        !snapshots_may_wait(snapshots, engine->time->safe.time, engine->time->now))
        return false;
    const struct event *next = pending_peek(&engine->pending, TIME_NEVER);
    const struct physical_lp *lp = next ? directory_find(&engine->directory, next->to) : NULL;
    return lp && lp->detour & LP_LARGE &&
           (snapshots_expected_run(snapshots) < RARE_ROLLBACK_EVENTS ||
            !interval_has_room(engine, lp));
}

static ramify_time speculation_limit(struct engine *engine)
{
    const struct timekeeper *time = engine->time;
    if (!engine->throttle.speculates || engine->finishes_tick || engine->memory.pressure)
        return 0;
    /* Until the first round of the run has set the stop horizon, nothing is known to be safe,
     * though much may be. */
    if ((time->mode->cautious && !time->sources.stop_horizon.time) || waits_for_safety(engine))
        return 0;
    if (history_bytes(&engine->history) > engine->throttle.history_bytes) {
        rollback_blockage(engine, engine_next(engine));
        return 0;
    }
    return time_add(MAX(time->slowest, time->safe.time),
                    (ramify_time)MIN(engine->throttle.window, WIDEST_WINDOW));
}

bool engine_allow(struct engine *engine, struct allowance *allowance)
{
    struct timekeeper *time = engine->time;
    struct transport *transport = engine->wire->transport;
    if (!memory_guard_check(engine) || time->frozen || transport->congested(transport))
        return false;
    bool alone = time->safe.time == TIME_NEVER && time->reach.least == TIME_NEVER;
    size_t events = throttle_step_events(&engine->throttle, time->now, alone,
                                         engine->single_step ? 1 : transport->batch_limit);
    ramify_time limit =
        flow_limit(&engine->flow, time, engine_next(engine).time, engine->memory.pressure);
    ramify_time backlog = metrics_limit(engine), lines = streaming_limit(engine);
    limit = MIN(MIN(limit, backlog), MIN(lines, time->limit));
    if (engine->finishes_tick)
        limit = MIN(limit, engine->last_safe.time + 1);
    ramify_time safe = time->safe.time;
    /* A stop is published only when the committed time passes it. Until then, later ticks must stay
     * undoable. */
    if (UNLIKELY(engine->proposals.count))
        safe = MIN(safe, proposals_floor(&engine->proposals).time);
    ramify_time speculative = speculation_limit(engine);
    speculative = MIN(speculative, engine->speculates_until);
    *allowance = (struct allowance){
        flow_events(&engine->flow, engine->wire->data_bytes, engine->counts.executed, events),
        (size_t)engine->throttle.burst, MIN(limit, time_add(safe, 1)), MIN(limit, speculative)};
    if (engine_first(engine).time < MAX(allowance->safe_until, allowance->speculative_until))
        return true;
    loop_note_stop(engine, *allowance);
    return false;
}

size_t engine_run(struct engine *engine, struct allowance allowance)
{
    struct counts *counts = &engine->counts;
    uint64_t before = engine->time->now, start = time_read_clock(engine->time);
    size_t taken = loop_run(engine, allowance);
    uint64_t spent = time_read_clock(engine->time) - start;
    if (!taken) {
        counts->waiting_nanoseconds += start - before + spent;
        return 0;
    }
    counts->communication_nanoseconds += start - before;
    counts->event_nanoseconds += spent;
    throttle_measure(&engine->throttle, taken, spent);
    time_end_creep(engine->time);
    return taken;
}

void engine_contribute(struct engine *engine, struct round *mine)
{
    time_contribute(engine->time, engine_floor(engine), mine);
    memory_guard_contribute(engine, mine);
    streaming_contribute(engine, mine);
}

void engine_conclude(struct engine *engine, const struct round *all)
{
    engine_commit(engine);
    throttle_relax(&engine->throttle, engine->time->now);
    engine_purge_orphans(engine);
    streaming_conclude(engine, all);
    memory_guard_conclude(engine, all);
}
