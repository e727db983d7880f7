#include "kernel/engine/loop.h"

#include "kernel/engine/alarms.h"
#include "kernel/engine/emit.h"
#include "kernel/engine/resolve.h"
#include "kernel/engine/route.h"

enum {
    PREFETCH_DISTANCE = PENDING_PADDING - 1, /* events; together they outlast a cache miss */
    /* After this fraction of a step in safe events, a look at the network may well bring more of
     * them, which is cheaper than speculating. */
    FAIR_SHARE = 8
};

/* What a loop is compiled for. Both are constants wherever this is used. */
struct loop {
    bool speculative;
    bool by_table; /* the directory has one */
};

HOT void assume_directory(const struct engine *engine, struct loop loop)
{
    if (loop.by_table != (engine->directory.where != NULL))
        __builtin_unreachable();
}

HOT struct physical_lp *find_lp(const struct engine *engine, ramify_id id, struct loop loop)
{
    assume_directory(engine, loop);
    return directory_find(&engine->directory, id);
}

static void conclude_generally(struct engine *engine)
{
    ramify_lp *handler = &engine->handler;
    engine_emit(engine);
    if (handler->speculative)
        history_close(&engine->history, 0);
    else
        event_release(engine->pool, &handler->event);
}

/* The fast path is for one event, in all scenarios, at an LP with nothing to roll back. */
HOT void begin_plain(struct engine *engine, struct physical_lp *lp, const struct event *event,
                     bool speculative)
{
    engine->handler.event = *event;
    engine->plain++;
    if (speculative) {
        lp->caution -= lp->caution > 0;
        history_open_saving(&engine->history, lp, event, engine->types[lp->type].state_bytes,
                            ENTRY_COUNTED);
    } else {
        lp->last = 0;
    }
}

/* Returns false if the step has to end. */
HOT bool run_plain(struct engine *engine, const struct physical_lp *lp, struct loop loop)
{
    ramify_lp *handler = &engine->handler;
    handler_enter_event(handler, engine->types[lp->type].event, lp->single);
    if (UNLIKELY(handler->unusual)) {
        conclude_generally(engine);
        return !engine->interrupted;
    }
    uint32_t sends = handler->head.sends;
    handler->head.sends = 0;
    assume_directory(engine, loop);
    if (LIKELY(sends))
        route_send(engine, handler->outbox, loop.speculative);
    for (uint32_t i = 1; i < sends; i++)
        route_send(engine, &handler->outbox[i], loop.speculative);
    if (loop.speculative)
        history_close(&engine->history, sends);
    else
        event_release(engine->pool, &handler->event);
    return true;
}

HOT bool is_plain(const struct physical_lp *lp, const struct event *event, bool speculative)
{
    unsigned detour = speculative ? lp->detour : lp->detour & ~(unsigned)LP_LARGE;
    if (detour | event->set | (event->form & (FORM_ANTI | FORM_PUBLISHED)))
        return false;
    if (!speculative)
        return !lp->last || (event->time > lp->single->clock && !(lp->detour & LP_LARGE));
    return lp->caution < CAUTION_HOLD && (event->time > lp->single->clock || !lp->last);
}

HOT void prefetch_lp(const struct engine *engine, struct loop loop)
{
    const struct pending *pending = &engine->pending;
    ramify_id far = pending->next[PREFETCH_DISTANCE].to;
    const char *slot = (const char *)find_lp(engine, far, loop);
    __builtin_prefetch(slot, 1);
    if (engine->prefetches_more) {
        __builtin_prefetch(slot + CACHE_LINE - 1, 1);
        if (!engine->links.rows)
            return;
        __builtin_prefetch(&engine->links.rows[far]);
        __builtin_prefetch(
            links_from(&engine->links, pending->next[PREFETCH_DISTANCE / 2].to).items);
    }
}

HOT void set_mode(struct engine *engine, bool speculative)
{
    engine->handler.speculative = speculative;
    engine->handler.journal = speculative ? &engine->history.log : NULL;
    engine->handler.set = SET_ALL;
}

/* A limit in ticks does not bound a chain of zero delays. A safe loop stops at the safe depth, and
 * a speculative one at the end of its window of depths. */
static bool is_too_deep(const struct engine *engine, const struct event *event, bool speculative)
{
    struct vtime safe = engine->time->safe;
    if (!speculative)
        return !vtime_before(event_vtime(event), safe);
    int64_t depth = event_vtime(event).depth - (event->time == safe.time ? safe.depth : 0);
    return event->origin < 0 && depth >= (int64_t)engine->throttle.depth_window;
}

static bool run_generally(struct engine *engine, const struct event *event, bool speculative)
{
    engine->handler.self = NULL;
    engine->general++;
    if (UNLIKELY(event_is_timer(event)))
        resolve_alarm(engine, event, speculative);
    else if (speculative || !engine->hooks.families.owner ||
             !engine->hooks.families.run_alone(engine->hooks.families.owner, event))
        resolve_event(engine, event, speculative);
    set_mode(engine, speculative);
    return !engine->interrupted;
}

/* Runs plain events straight from the sorted run, with no more tests than they need. */
HOT bool run_streak(struct engine *engine, size_t *events, ramify_time until, struct loop loop)
{
    struct pending *pending = &engine->pending;
    pending_set_fence(pending, until);
    for (const struct event *event; *events && (event = pending->next)->time < pending->fence;
         --*events) {
        prefetch_lp(engine, loop);
        struct physical_lp *lp = find_lp(engine, event->to, loop);
        if (UNLIKELY(!is_plain(lp, event, loop.speculative) ||
                     (loop.speculative && event->origin < 0)))
            break;
        begin_plain(engine, lp, event, loop.speculative);
        pending_pop_next(pending);
        if (UNLIKELY(!run_plain(engine, lp, loop)))
            return false;
    }
    return true;
}

/* Runs events before `until` for as long as they are safe, or for as long as they are not. */
HOT void run_loop(struct engine *engine, size_t events, ramify_time until, struct loop loop)
{
    bool speculative = loop.speculative;
    ramify_time plain_until = engine->plain_until;
    ramify_time streak_until =
        MIN(MIN(until, plain_until), speculative ? until : engine->time->safe.time);
    set_mode(engine, speculative);
    for (; run_streak(engine, &events, streak_until, loop) && events; events--) {
        const struct event *event = pending_peek(&engine->pending, until);
        if (!event || is_too_deep(engine, event, speculative))
            return;
        prefetch_lp(engine, loop);
        struct physical_lp *lp = find_lp(engine, event->to, loop);
        if (event->time < plain_until && is_plain(lp, event, speculative)) {
            begin_plain(engine, lp, event, speculative);
            pending_pop(&engine->pending, event);
            if (!run_plain(engine, lp, loop))
                return;
        } else if (!run_generally(engine, event, speculative)) {
            return;
        }
    }
}

__attribute__((noinline)) static void run_safe(struct engine *engine, size_t events,
                                               ramify_time until)
{
    if (engine->directory.where)
        run_loop(engine, events, until, (struct loop){.by_table = true});
    else
        run_loop(engine, events, until, (struct loop){.by_table = false});
}

__attribute__((noinline)) static void run_speculative(struct engine *engine, size_t events,
                                                      ramify_time until)
{
    if (engine->directory.where)
        run_loop(engine, events, until, (struct loop){.speculative = true, .by_table = true});
    else
        run_loop(engine, events, until, (struct loop){.speculative = true, .by_table = false});
}

/* The first of the pending events and the alarms, or NULL if there is none before `until`. */
HOT const struct event *peek_with_alarms(struct engine *engine, ramify_time until)
{
    struct pending *pending = &engine->pending;
    const struct event *alarm = agenda_first(engine->alarms.agenda);
    if (!alarm || alarm->time >= until)
        return pending_peek(pending, until);
    const struct event *event = pending->count ? pending_peek(pending, alarm->time + 1) : NULL;
    return event && event_before(event, alarm, pending->salt) ? event : alarm;
}

HOT bool run_timer(struct engine *engine, struct physical_lp *lp, const struct event *timer,
                   struct loop loop)
{
    begin_plain(engine, lp, timer, loop.speculative);
    timers_pop(engine->pool, lp->single, loop.speculative ? &engine->history.log : NULL);
    engine->handler.timers.changed = true;
    return run_plain(engine, lp, loop);
}

/* An LP with many processes often has the rank's next timers too. This runs the safe ones that come
 * before every other alarm and event, and leaves the LP's alarm to be updated once. Its last timer
 * must have just run. Returns false if the step has to end. */
HOT bool run_timer_streak(struct engine *engine, struct physical_lp *lp, size_t *events,
                          ramify_time until, struct loop loop)
{
    struct pending *pending = &engine->pending;
    /* A handler that was unusual has left `changed` unset, and may have done anything. */
    if (!engine->handler.timers.changed)
        return true;
    until = MIN(until, alarms_second_time(engine));
    until = MIN(until, MIN(engine->plain_until, engine->time->safe.time));
    for (; *events > 1 && engine->handler.timers.changed; --*events) {
        const struct event *timer = agenda_first(lp->single->heap->timers);
        if (!timer || timer->time >= until ||
            (pending->count && pending_peek(pending, timer->time + 1)))
            break;
        if (!run_timer(engine, lp, timer, loop))
            return false;
    }
    return true;
}

/* Runs that event, and updates its LP's alarm. Returns false if the step has to end. */
HOT bool run_next(struct engine *engine, const struct event *event, size_t *events,
                  ramify_time until, struct loop loop)
{
    struct physical_lp *lp = find_lp(engine, event->to, loop);
    bool is_timer = event_is_timer(event), goes_on;
    if (UNLIKELY(event->time >= engine->plain_until || !is_plain(lp, event, loop.speculative))) {
        goes_on = run_generally(engine, event, loop.speculative);
        alarms_settle(engine);
        return goes_on;
    }
    if (is_timer) {
        goes_on = run_timer(engine, lp, event, loop) &&
                  (loop.speculative || run_timer_streak(engine, lp, events, until, loop));
    } else {
        begin_plain(engine, lp, event, loop.speculative);
        prefetch_lp(engine, loop);
        pending_pop(&engine->pending, event);
        goes_on = run_plain(engine, lp, loop);
    }
    if (engine->handler.timers.changed)
        alarm_follow(engine, lp);
    else
        alarms_settle(engine);
    return goes_on;
}

/* The loop of a rank whose LPs have had timers. It is apart, so that other ranks pay nothing. */
HOT void run_timed_loop(struct engine *engine, size_t events, ramify_time until, bool speculative)
{
    struct loop loop = {speculative, engine->directory.where != NULL};
    set_mode(engine, speculative);
    engine->handler.timers.are_unexpected = false;
    for (; events; events--) {
        const struct event *event = peek_with_alarms(engine, until);
        if (!event || is_too_deep(engine, event, speculative) ||
            !run_next(engine, event, &events, until, loop))
            return;
    }
}

__attribute__((noinline)) static void run_with_alarms(struct engine *engine, size_t events,
                                                      ramify_time until, bool speculative)
{
    if (speculative)
        run_timed_loop(engine, events, until, true);
    else
        run_timed_loop(engine, events, until, false);
}

static size_t count_events(struct engine *engine, bool speculative)
{

    size_t taken = engine->plain + engine->general;
    engine->counts.executed += engine->plain;
    engine->output->totals.tallies[SET_ALL].events += engine->plain;
    if (speculative) {
        engine->counts.speculative += engine->plain;
        engine->counts.snapshots += engine->plain;
    } else if (taken) {
        engine->last_safe = vtime_max(engine->last_safe, event_vtime(&engine->handler.event));
    }
    engine->plain = engine->general = 0;
    handler_forget_posted(&engine->handler);
    return taken;
}

/* One escape serves the whole step. A handler that takes it has ended a scenario, and the step. */
static size_t run_with_escape(struct engine *engine, size_t events, ramify_time until,
                              bool speculative)
{
    if (_setjmp(engine->escape)) {
        engine->handler.self = NULL;
        engine->handler.head.numbers = engine->numbers;
        conclude_generally(engine);
    } else if (engine->alarms.agenda) {
        run_with_alarms(engine, events, until, speculative);
    } else if (speculative) {
        run_speculative(engine, events, until);
    } else {
        run_safe(engine, events, until);
    }
    engine->handler.self = NULL;
    alarms_settle(engine);
    return count_events(engine, engine->handler.speculative);
}

static bool safe_work_is_left(const struct engine *engine, ramify_time until)
{
    struct vtime first = engine_first(engine);
    return first.time < until && vtime_before(first, engine->time->safe);
}

bool loop_can_run(struct engine *engine, struct allowance allowance)
{
    if (safe_work_is_left(engine, allowance.safe_until))
        return true;
    const struct event *next = peek_with_alarms(engine, allowance.speculative_until);
    return next && !is_too_deep(engine, next, true) &&
           !(event_is_timer(next) &&
             directory_find(&engine->directory, next->to)->caution >= CAUTION_HOLD);
}

void loop_note_stop(struct engine *engine, struct allowance allowance)
{
    engine->throttle.held_back |=
        allowance.speculative_until && engine_first(engine).time < engine->time->limit;
}

size_t loop_run(struct engine *engine, struct allowance allowance)
{
    engine->interrupted = false;
    engine->handler.escape = &engine->escape;
    /* If only anti-messages are taken, no handler runs, and its event must not be an old one. */
    engine->handler.event.time = engine->handler.event.origin = 0;
    size_t taken = 0;
    if (safe_work_is_left(engine, allowance.safe_until))
        taken = run_with_escape(engine, allowance.events, allowance.safe_until, false);

    size_t fair_share = engine->time->mode->ignores_lookahead ? allowance.events
                                                              : allowance.events / FAIR_SHARE + 1;
    if (allowance.speculative_until && taken < MIN(fair_share, allowance.events) &&
        !engine->interrupted && !safe_work_is_left(engine, allowance.safe_until)) {
        size_t events = MIN(allowance.events - taken, allowance.speculative_events);
        size_t more = run_with_escape(engine, events, allowance.speculative_until, true);
        if (more < events)
            loop_note_stop(engine, allowance);
        taken += more;
        if (UNLIKELY(engine->handler.is_postponed))
            resolve_postponement(engine);
    }
    if (taken)
        time_note_event(engine->time, engine->handler.event.time);
    return taken;
}
