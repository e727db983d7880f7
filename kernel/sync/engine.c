#include "kernel/sync/engine.h"

#include "kernel/sync/route.h"

enum { PREFETCH_DISTANCE = 12 };

void engine_clone_from(struct engine *engine, ramify_time time)
{
    engine->plain_until = MIN(engine->plain_until, time);
    engine->cloning_from = MIN(engine->cloning_from, time);
}

void engine_interrupt(struct engine *engine)
{
    engine->cut_short += engine->left;
    engine->left = 0;
}

static void emit_effects(struct rank *rank)
{
    ramify_lp *handler = &rank->handler;
    for (size_t at = 0; at < handler->effects.size;) {
        struct effect *effect = (void *)(handler->effects.data + at);
        size_t size = effect_size(effect);
        at += size;
        effect->set = handler->set;
        if (effect_ends(effect)) {
            endings_propose(rank, effect);
            engine_interrupt(&rank->engine);
        } else if (handler->speculative) {
            memcpy(journal_add(&rank->history.log, DID_EFFECT, size), effect, size);
        } else {
            ledger_commit(rank, effect);
        }
    }
    handler->effects.size = 0;
    handler->outputs = 0;
}

void engine_emit(struct rank *rank)
{
    ramify_lp *handler = &rank->handler;
    for (uint32_t i = 0; i < handler->sends; i++) {
        struct event *event = outbox_at(handler, i);
        event->set = handler->set;
        if (UNLIKELY(event->form & FORM_PUBLISHED)) {
            rank->space->fan_out(rank, event);
        } else {
            route_send(rank, event, handler->speculative);
            route_audit(rank, event);
        }
    }
    handler->sends = 0;
    if (handler->effects.size)
        emit_effects(rank);
}

void engine_note_save(struct rank *rank)
{
    rank->counters[COUNT_SNAPSHOTS]++;
    if (UNLIKELY(rank->plan.model->on_save))
        rank->plan.model->on_save(rank->plan.data, false);
}

HOT void conclude_plain(struct rank *rank, bool speculative)
{
    ramify_lp *handler = &rank->handler;
    uint32_t sends = handler->sends;
    if (LIKELY(sends <= OUTBOX_PAGE && !handler->effects.size && !rank->engine.inspects_sends)) {
        for (uint32_t i = 0; i < sends; i++)
            route_send(rank, &handler->outbox[i], speculative);
        handler->sends = 0;
    } else {
        engine_emit(rank);
        sends = 0;
    }
    if (speculative)
        history_close(&rank->history, sends);
    else
        event_release(&rank->pool, &handler->event);
}

/* The shortest path: one event, in all scenarios, for an LP with nothing to roll back. */
HOT void run_plain(struct rank *rank, struct physical_lp *lp, const struct event *event,
                   bool speculative)
{
    ramify_lp *handler = &rank->handler;
    handler->event = *event;
    if (speculative) {
        lp->caution -= lp->caution > 0;
        history_open_saving(&rank->history, lp, event, rank->plan.state_bytes[lp->type],
                            ENTRY_COUNTED);
        rank->counters[COUNT_SPECULATIVE]++;
        engine_note_save(rank);
    } else {
        lp->last = 0;
    }
    pending_pop(&rank->pending, event);
    rank->engine.plain++;
    handler_enter_event(handler, &rank->plan.model->types[lp->type], lp->single);
    conclude_plain(rank, speculative);
}

HOT bool is_plain(const struct rank *rank, const struct physical_lp *lp, const struct event *event,
                  bool speculative)
{
    unsigned detour = speculative ? lp->detour : lp->detour & ~(unsigned)LP_LARGE;
    if (detour | event->set | (event->form & (FORM_ANTI | FORM_PUBLISHED)) ||
        event->time >= rank->engine.plain_until)
        return false;
    if (speculative && lp->caution >= CAUTION_HOLD)
        return false;
    return event->time > lp->single->clock || !lp->last;
}

HOT void prefetch_lp(const struct rank *rank)
{
    const struct pending *pending = &rank->pending;
    if (pending->run_end - pending->next > PREFETCH_DISTANCE)
        __builtin_prefetch(directory_find(&rank->directory, pending->next[PREFETCH_DISTANCE].to),
                           1);
}

HOT void set_mode(struct rank *rank, bool speculative)
{
    rank->handler.speculative = speculative;
    rank->handler.journal = speculative ? &rank->history.log : NULL;
    rank->handler.set = SET_ALL;
}

/* Runs events before `until` for as long as they are safe, or for as long as they are not. */
HOT void run_while(struct rank *rank, ramify_time until, bool speculative)
{
    struct moment safe = rank->bounds.safe;
    set_mode(rank, speculative);
    while (rank->engine.left) {
        const struct event *event = pending_peek(&rank->pending, until);
        if (!event || (!speculative && UNLIKELY(event->time == safe.time) &&
                       event_moment(event).depth >= safe.depth))
            break;
        rank->engine.left--;
        prefetch_lp(rank);
        struct physical_lp *lp = directory_find(&rank->directory, event->to);
        if (LIKELY(is_plain(rank, lp, event, speculative))) {
            run_plain(rank, lp, event, speculative);
        } else {
            rank->handler.self = NULL;
            engine_resolve(rank, event, speculative);
            set_mode(rank, speculative);
        }
    }
}

__attribute__((noinline)) static void run_safe(struct rank *rank, ramify_time until)
{
    run_while(rank, until, false);
}

__attribute__((noinline)) static void run_speculative(struct rank *rank, ramify_time until)
{
    run_while(rank, until, true);
}

/* One escape serves the whole step. A handler that takes it has ended a scenario, and the step. */
static size_t run_part(struct rank *rank, size_t events, ramify_time until, bool speculative)
{
    rank->engine.left = events;
    rank->engine.cut_short = 0;
    if (_setjmp(rank->engine.escape)) {
        rank->handler.self = NULL;
        conclude_plain(rank, rank->handler.speculative);
    } else if (speculative) {
        run_speculative(rank, until);
    } else {
        run_safe(rank, until);
    }
    rank->handler.self = NULL;
    return events - rank->engine.left - rank->engine.cut_short;
}

static bool safe_work_is_left(const struct rank *rank, ramify_time until)
{
    struct moment first = pending_floor(&rank->pending);
    return first.time < until && moment_before(first, rank->bounds.safe);
}

size_t engine_run(struct rank *rank, struct allowance allowance)
{
    struct engine *engine = &rank->engine;
    rank->handler.escape = &engine->escape;
    /* What is taken may all be anti-messages, and then this must not be an earlier step's. */
    rank->handler.event.time = rank->handler.event.origin = 0;
    size_t taken = run_part(rank, allowance.events, allowance.safe_until, false);
    if (taken)
        engine->last_safe = moment_max(engine->last_safe, event_moment(&rank->handler.event));
    /* After a fair share of safe events, a look at the network may well bring more of them. */
    bool speculates = rank->throttle.speculates && engine->left &&
                      (taken <= allowance.events / 8 || rank->options.sync == SYNC_TIMEWARP) &&
                      !safe_work_is_left(rank, allowance.safe_until);
    if (speculates) {
        taken += run_part(rank, MIN(engine->left, allowance.speculative_events),
                          allowance.speculative_until, true);
        rank->throttle.held_back |= engine->left && allowance.speculative_until &&
                                    pending_floor(&rank->pending).time < bounds_limit(rank);
    }
    if (taken)
        rank->bounds.reached = MAX(rank->bounds.reached, rank->handler.event.time + 1);
    rank->counters[COUNT_EXECUTED] += engine->plain;
    rank->ledger.tallies[SET_ALL].events += engine->plain;
    engine->plain = 0;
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
