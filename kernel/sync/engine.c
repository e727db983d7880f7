#include "kernel/sync/engine.h"

#include "kernel/sync/route.h"

enum { PREFETCH_DISTANCE = PENDING_PADDING - 1 };

void engine_clone_from(struct engine *engine, ramify_time time)
{
    engine->plain_until = MIN(engine->plain_until, time);
    engine->cloning_from = MIN(engine->cloning_from, time);
}

static void emit_effects(struct rank *rank)
{
    ramify_lp *handler = &rank->handler;
    for (size_t at = 0; at < handler->effects.size;) {
        struct effect *effect = (void *)(handler->effects.data + at);
        size_t size = effect_size(effect);
        at += size;
        if (effect->kind != EFFECT_QUESTION)
            effect->set = handler->set;
        if (effect_ends(effect)) {
            endings_propose(rank, effect);
            rank->engine.interrupted = true;
        } else if (handler->speculative) {
            memcpy(journal_add(&rank->history.log, DID_EFFECT, size), effect, size);
        } else {
            totals_commit(rank, effect);
        }
    }
    handler->effects.size = 0;
    handler->outputs = 0;
}

void engine_emit(struct rank *rank)
{
    ramify_lp *handler = &rank->handler;
    for (uint32_t i = 0; i < handler->head.sends; i++) {
        struct event *event = outbox_at(handler, i);
        event->set = handler->set;
        if (UNLIKELY(event->form & FORM_PUBLISHED)) {
            rank->space->fan_out(rank, event);
        } else {
            route_send(rank, event, handler->speculative);
            route_audit(rank, event);
        }
    }
    handler->head.sends = 0;
    handler->unusual = rank->engine.inspects_sends;
    if (handler->effects.size)
        emit_effects(rank);
}

/* What a loop is compiled for. Both are constants wherever this is used. */
struct loop {
    bool speculative;
    bool by_table; /* the directory has one */
};

HOT void assume_directory(const struct rank *rank, struct loop loop)
{
    if (loop.by_table != (rank->directory.where != NULL))
        __builtin_unreachable();
}

HOT struct physical_lp *find_lp(const struct rank *rank, ramify_id id, struct loop loop)
{
    assume_directory(rank, loop);
    return directory_find(&rank->directory, id);
}

static void conclude_generally(struct rank *rank)
{
    ramify_lp *handler = &rank->handler;
    engine_emit(rank);
    if (handler->speculative)
        history_close(&rank->history, 0);
    else
        event_release(&rank->pool, &handler->event);
}

/* The shortest path is for one event, in all scenarios, at an LP with nothing to roll back. */
HOT void begin_plain(struct rank *rank, struct physical_lp *lp, const struct event *event,
                     bool speculative)
{
    rank->handler.event = *event;
    rank->engine.plain++;
    if (speculative) {
        lp->caution -= lp->caution > 0;
        history_open_saving(&rank->history, lp, event, rank->plan.types[lp->type].state_bytes,
                            ENTRY_COUNTED);
    } else {
        lp->last = 0;
    }
}

/* Returns false if the step has to end. */
HOT bool run_plain(struct rank *rank, const struct physical_lp *lp, struct loop loop)
{
    ramify_lp *handler = &rank->handler;
    handler_enter_event(handler, rank->plan.types[lp->type].event, lp->single);
    if (UNLIKELY(handler->unusual)) {
        conclude_generally(rank);
        return !rank->engine.interrupted;
    }
    uint32_t sends = handler->head.sends;
    handler->head.sends = 0;
    assume_directory(rank, loop);
    if (LIKELY(sends))
        route_send(rank, handler->outbox, loop.speculative);
    for (uint32_t i = 1; i < sends; i++)
        route_send(rank, &handler->outbox[i], loop.speculative);
    if (loop.speculative)
        history_close(&rank->history, sends);
    else
        event_release(&rank->pool, &handler->event);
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

HOT void prefetch_lp(const struct rank *rank, struct loop loop)
{
    const struct pending *pending = &rank->pending;
    ramify_id far = pending->next[PREFETCH_DISTANCE].to;
    const char *slot = (const char *)find_lp(rank, far, loop);
    __builtin_prefetch(slot, 1);
    if (rank->engine.prefetches_more) {
        __builtin_prefetch(slot + 63, 1);
        if (!rank->links.rows)
            return;
        __builtin_prefetch(&rank->links.rows[far]);
        __builtin_prefetch(links_from(&rank->links, pending->next[PREFETCH_DISTANCE / 2].to).items);
    }
}

HOT void set_mode(struct rank *rank, bool speculative)
{
    rank->handler.speculative = speculative;
    rank->handler.journal = speculative ? &rank->history.log : NULL;
    rank->handler.set = SET_ALL;
}

/* Time alone does not bound a chain of zero delays, safe or not. */
static bool is_too_deep(const struct rank *rank, const struct event *event, bool speculative)
{
    struct vtime safe = rank->bounds.safe;
    int64_t depth = event_vtime(event).depth - (event->time == safe.time ? safe.depth : 0);
    return speculative ? depth >= (int64_t)rank->throttle.depth_horizon && event->origin < 0
                       : depth >= 0 && event->time == safe.time;
}

static bool run_generally(struct rank *rank, const struct event *event, bool speculative)
{
    rank->handler.self = NULL;
    rank->engine.general++;
    if (speculative || !rank->cloning || !rank->cloning->run_alone(rank, event))
        engine_resolve(rank, event, speculative);
    set_mode(rank, speculative);
    return !rank->engine.interrupted;
}

/* Runs plain events straight from the sorted run, with no more tests than they need. */
HOT bool run_streak(struct rank *rank, size_t *events, ramify_time until, struct loop loop)
{
    struct pending *pending = &rank->pending;
    pending_set_fence(pending, until);
    for (const struct event *event; *events && (event = pending->next)->time < pending->fence;
         --*events) {
        prefetch_lp(rank, loop);
        struct physical_lp *lp = find_lp(rank, event->to, loop);
        if (UNLIKELY(!is_plain(lp, event, loop.speculative) ||
                     (loop.speculative && event->origin < 0)))
            break;
        begin_plain(rank, lp, event, loop.speculative);
        pending_pop_next(pending);
        if (UNLIKELY(!run_plain(rank, lp, loop)))
            return false;
    }
    return true;
}

/* Runs events before `until` for as long as they are safe, or for as long as they are not. */
HOT void run_loop(struct rank *rank, size_t events, ramify_time until, struct loop loop)
{
    bool speculative = loop.speculative;
    ramify_time plain_until = rank->engine.plain_until;
    ramify_time streak_until =
        MIN(MIN(until, plain_until), speculative ? until : rank->bounds.safe.time);
    set_mode(rank, speculative);
    for (; run_streak(rank, &events, streak_until, loop) && events; events--) {
        const struct event *event = pending_peek(&rank->pending, until);
        if (!event || is_too_deep(rank, event, speculative))
            return;
        prefetch_lp(rank, loop);
        struct physical_lp *lp = find_lp(rank, event->to, loop);
        if (event->time < plain_until && is_plain(lp, event, speculative)) {
            begin_plain(rank, lp, event, speculative);
            pending_pop(&rank->pending, event);
            if (!run_plain(rank, lp, loop))
                return;
        } else if (!run_generally(rank, event, speculative)) {
            return;
        }
    }
}

__attribute__((noinline)) static void run_safe(struct rank *rank, size_t events, ramify_time until)
{
    if (rank->directory.where)
        run_loop(rank, events, until, (struct loop){.by_table = true});
    else
        run_loop(rank, events, until, (struct loop){.by_table = false});
}

__attribute__((noinline)) static void run_speculative(struct rank *rank, size_t events,
                                                      ramify_time until)
{
    if (rank->directory.where)
        run_loop(rank, events, until, (struct loop){.speculative = true, .by_table = true});
    else
        run_loop(rank, events, until, (struct loop){.speculative = true, .by_table = false});
}

static size_t count_events(struct rank *rank, bool speculative)
{
    struct engine *engine = &rank->engine;
    size_t taken = engine->plain + engine->general;
    rank->counters[COUNT_EXECUTED] += engine->plain;
    rank->totals.tallies[SET_ALL].events += engine->plain;
    if (speculative) {
        rank->counters[COUNT_SPECULATIVE] += engine->plain;
        rank->counters[COUNT_SNAPSHOTS] += engine->plain;
    } else if (taken) {
        engine->last_safe = vtime_max(engine->last_safe, event_vtime(&rank->handler.event));
    }
    engine->plain = engine->general = 0;
    return taken;
}

/* One escape serves the whole step. A handler that takes it has ended a scenario, and the step. */
static size_t run_part(struct rank *rank, size_t events, ramify_time until, bool speculative)
{
    if (_setjmp(rank->engine.escape)) {
        rank->handler.self = NULL;
        rank->handler.head.numbers = rank->plan.numbers;
        conclude_generally(rank);
    } else if (speculative) {
        run_speculative(rank, events, until);
    } else {
        run_safe(rank, events, until);
    }
    rank->handler.self = NULL;
    return count_events(rank, rank->handler.speculative);
}

static bool safe_work_is_left(const struct rank *rank, ramify_time until)
{
    struct vtime first = pending_floor(&rank->pending);
    return first.time < until && vtime_before(first, rank->bounds.safe);
}

bool engine_can_run(struct rank *rank, struct allowance allowance)
{
    if (safe_work_is_left(rank, allowance.safe_until))
        return true;
    const struct event *next = pending_peek(&rank->pending, allowance.speculative_until);
    return next && !is_too_deep(rank, next, true);
}

size_t engine_run(struct rank *rank, struct allowance allowance)
{
    struct engine *engine = &rank->engine;
    engine->interrupted = false;
    rank->handler.escape = &engine->escape;
    /* What is taken may all be anti-messages, and then this must not be an earlier step's. */
    rank->handler.event.time = rank->handler.event.origin = 0;
    size_t taken = 0;
    if (safe_work_is_left(rank, allowance.safe_until))
        taken = run_part(rank, allowance.events, allowance.safe_until, false);
    /* After a fair share of safe events, a look at the network may well bring more of them. */
    size_t fair_share =
        rank->options.sync == SYNC_TIMEWARP ? allowance.events : allowance.events / 8 + 1;
    if (allowance.speculative_until && taken < MIN(fair_share, allowance.events) &&
        !engine->interrupted && !safe_work_is_left(rank, allowance.safe_until)) {
        size_t events = MIN(allowance.events - taken, allowance.speculative_events);
        size_t more = run_part(rank, events, allowance.speculative_until, true);
        if (more < events)
            throttle_note_stop(rank, allowance);
        taken += more;
    }
    if (taken)
        rank->bounds.reached = MAX(rank->bounds.reached, rank->handler.event.time + 1);
    return taken;
}

void engine_visit(struct rank *rank, ramify_id id, enum role role, ramify_time time, set_id set)
{
    ramify_lp *handler = &rank->handler;
    struct physical_lp *lp = directory_find(&rank->directory, id);
    struct event visit = {.time = time, .to = id, .set = set};
    handler_set_role(handler, role);
    set_mode(rank, false);
    if (rank->cloning) {
        rank->cloning->run(rank, lp, &visit, 1);
    } else {
        handler->event = visit;
        handler_call(rank, lp->single);
        engine_emit(rank);
    }
    handler_set_role(handler, ROLE_EVENT);
}
