#include "kernel/engine/resolve.h"

#include <string.h>

#include "kernel/engine/alarms.h"
#include "kernel/engine/emit.h"
#include "kernel/engine/interval.h"
#include "kernel/engine/rollback.h"

/* An LP's caution rises with each rollback, however long, and falls by one with each speculative or
 * held event. Where a save takes over an eighth of an event's time, speculation must seldom be
 * wrong to pay, so one rollback is enough for the LP to hold its events. The cap lets it try again
 * soon. */
enum {
    CAUTION_PER_ROLLBACK = 6,
    CAUTION_PER_COSTLY_ROLLBACK = 32,
    CAUTION_MOST = 64,
    COSTLY_SHARE = 8
};

static void hold(struct engine *engine, struct physical_lp *lp, const struct event *first)
{
    lp->caution -= lp->caution != CAUTION_IRREVERSIBLE;
    engine->counts.held++;
    event_heap_push(&engine->held, first, engine->pending.salt);
    pending_pop(&engine->pending, first);
}

/* Adds an event to the group, unless it meets its opposite there. */
static void join_group(struct engine *engine, const struct event *event, bool may_meet)
{
    struct event_list *group = &engine->same_key;
    for (size_t i = 0; may_meet && event->token && i < group->count; i++) {
        struct event *other = &group->items[i];
        if (other->token == event->token && (other->form ^ event->form) & FORM_ANTI) {
            event_release(engine->pool, other);
            event_release(engine->pool, event);
            *other = group->items[--group->count];
            return;
        }
    }
    /* APPEND() alone would cost a call for every event. */
    if (UNLIKELY(group->count == group->capacity))
        *APPEND(group) = *event;
    else
        group->items[group->count++] = *event;
}

static void take_key(struct engine *engine, const struct event *key)
{
    /* Without an anti-message, the many copies from a large family need not be searched. */
    bool may_meet = engine->same_key.count > 0;
    for (const struct event *event;
         (event = pending_peek(&engine->pending, key->time + 1)) && event_same_key(event, key);) {
        may_meet |= event->form & FORM_ANTI;
        join_group(engine, event, may_meet);
        pending_pop(&engine->pending, event);
    }
}

static int caution_per_rollback(const struct engine *engine)
{
    bool costly =
        snapshots_are_costly(&engine->snapshots) &&
        snapshots_cost(&engine->snapshots) > engine->throttle.event_nanoseconds / COSTLY_SHARE;
    return costly ? CAUTION_PER_COSTLY_ROLLBACK : CAUTION_PER_ROLLBACK;
}

static void roll_back_and_retake(struct engine *engine, struct physical_lp *lp,
                                 const struct event *key)
{
    uint64_t rollbacks = engine->counts.rollbacks;
    rollback_to(engine, lp, key);
    if (rollbacks == engine->counts.rollbacks)
        return;
    if (engine->time->mode->cautious)
        lp->caution = (uint8_t)MIN(lp->caution + caution_per_rollback(engine), CAUTION_MOST);
    take_key(engine, key);
}

/* The event of a lone anti-message is either being held or still on its way. */
static void set_orphans_aside(struct engine *engine, bool speculative)
{

    struct event_list *group = &engine->same_key;
    for (size_t i = group->count; i--;)
        if (UNLIKELY(group->items[i].form & FORM_ANTI)) {
            if (speculative && engine->held.count)
                event_heap_push(&engine->held, &group->items[i], engine->pending.salt);
            else
                *APPEND(&engine->orphans) = group->items[i];
            group->items[i] = group->items[--group->count];
        }
}

/* An event that does not run still gets an entry, since it may run after a rollback. */
static void run_single(struct engine *engine, struct physical_lp *lp, const struct event *event)
{
    ramify_lp *handler = &engine->handler;
    struct history *history = &engine->history;
    struct virtual_lp *self = lp->single;
    bool runs = !self->failed && (!(event->form & FORM_PUBLISHED) ||
                                  engine->hooks.publications.hears(engine->model, self, event));
    handler->event = *event;
    if (handler->speculative && !runs) {
        history_open_saving(history, lp, event, 0, 0);
    } else if (handler->speculative) {
        engine->counts.speculative++;
        if (lp->detour & LP_LARGE) {
            interval_open_entry(engine, lp, event);
        } else {
            history_open_saving(history, lp, event, engine->types[lp->type].state_bytes,
                                ENTRY_COUNTED);
            snapshots_count(&engine->snapshots);
        }
    }
    size_t journal_start = history->log.size;
    if (event_is_timer(event))
        alarm_take(engine, lp, event);
    if (runs) {
        engine->counts.executed++;
        engine->output->totals.tallies[SET_ALL].events++;
        handler_call(handler, self, handler->journal);
    } else if (event->time > self->clock) {
        virtual_advance(self, event->time);
    }
    if (handler->speculative && history->log.size != journal_start)
        history_at(history, history->open)->flags |= ENTRY_ENDS_INTERVAL;
    /* Only sends may be journalled in an entry that needs no work on commit. A count of 0 says that
     * there may be more. */
    uint32_t sends =
        handler->effects.size || handler->samples.size || engine->hooks.publications.owner
            ? 0
            : handler->head.sends;
    engine_emit(engine);
    if (handler->speculative)
        history_close(history, sends);
    else
        event_release(engine->pool, event);
}

static void run_family(struct engine *engine, struct physical_lp *lp,
                       const struct event_list *group)
{
    struct history *history = &engine->history;
    bool speculative = engine->handler.speculative;
    if (speculative) {
        history_open(history, lp, group->items, 0, ENTRY_BUSY);
        for (size_t i = 1; i < group->count && !event_is_timer(group->items); i++)
            memcpy(journal_add(&history->log, DID_TAKE, sizeof(struct event)), &group->items[i],
                   sizeof(struct event));
    }
    if (event_is_timer(group->items))
        alarm_take(engine, lp, group->items);
    engine->hooks.families.run(engine->hooks.families.owner, lp, group->items, group->count);
    if (speculative)
        history_close(history, 0);
    for (size_t i = 0; !speculative && i < group->count; i++)
        event_release(engine->pool, &group->items[i]);
}

static bool needs_family(const struct engine *engine, const struct physical_lp *lp,
                         const struct event_list *group)
{
    return engine->hooks.families.owner &&
           (group->items->time >= engine->families_from || lp->detour & (LP_CLONED | LP_DECIDES) ||
            group->count > 1 || group->items->set != SET_ALL);
}

/* A safe event would end the interval, and the next speculative one would need a new save. */
static bool joins_interval(struct engine *engine, const struct physical_lp *lp)
{
    return snapshots_are_costly(&engine->snapshots) && !engine->memory.pressure &&
           interval_has_room(engine, lp);
}

/* An irreversible LP cannot be cloned. Whether it would have to be depends on which scenarios have
 * ended by this tick, so an event that may be for only some waits until that is known. */
HOT bool awaits_endings(struct engine *engine, const struct physical_lp *lp,
                        const struct event *first)
{
    if (lp->caution == CAUTION_IRREVERSIBLE && engine->hooks.families.owner &&
        first->time > engine->time->informed &&
        (first->set != SET_ALL || first->token ||
         endings_at(&engine->output->endings, first->time).stopped != SET_NONE)) {
        engine->interrupted = true;
        time_request_round(engine->time);
        return true;
    }
    return false;
}

HOT void run_group(struct engine *engine, struct physical_lp *lp, bool speculative)
{
    const struct event_list *group = &engine->same_key;
    bool cloned = needs_family(engine, lp, group);
    if (!speculative && !cloned && joins_interval(engine, lp))
        engine->handler.speculative = speculative = true;
    engine->handler.journal = speculative ? &engine->history.log : NULL;
    if (!speculative)
        lp->last = 0;
    else if (lp->caution > 0)
        lp->caution--;
    if (cloned)
        run_family(engine, lp, group);
    else
        for (size_t i = 0; i < group->count; i++)
            run_single(engine, lp, &group->items[i]);
}

/* A key is an event's place in its LP's order. Events of one key are copies from clones of one
 * sender, or an event and what replaces or retracts it. They are taken together, and an earlier run
 * of that key is undone so that it can join them. */
void resolve_event(struct engine *engine, const struct event *first, bool speculative)
{
    struct event_list *group = &engine->same_key;
    struct physical_lp *lp = directory_find(&engine->directory, first->to);
    if (speculative && lp->caution >= CAUTION_HOLD) {
        hold(engine, lp, first);
        return;
    }
    if (awaits_endings(engine, lp, first))
        return;
    struct event key = *first;
    group->count = 0;
    take_key(engine, &key);
    if (group->count && lp->last)
        roll_back_and_retake(engine, lp, &key);
    set_orphans_aside(engine, speculative);
    if (group->count)
        run_group(engine, lp, speculative);
}

/* A timer cannot be held while the LP goes on, since a later event could cancel it. So it holds up
 * the rank's speculation instead. */
void resolve_alarm(struct engine *engine, const struct event *alarm, bool speculative)
{
    struct physical_lp *lp = directory_find(&engine->directory, alarm->to);
    if (speculative && lp->caution >= CAUTION_HOLD) {
        lp->caution -= lp->caution != CAUTION_IRREVERSIBLE;
        engine->general--;
        engine->interrupted = true;
        return;
    }
    if (awaits_endings(engine, lp, alarm))
        return;
    engine->same_key.count = 0;
    alarm_gather(engine, lp, alarm, &engine->same_key);
    run_group(engine, lp, speculative);
}

void resolve_postponement(struct engine *engine)
{
    ramify_lp *handler = &engine->handler;
    struct physical_lp *lp = directory_find(&engine->directory, handler->postponed.to);
    handler->is_postponed = false;
    rollback_to(engine, lp, &handler->postponed);
    lp->caution = CAUTION_MOST;
}
