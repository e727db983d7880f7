/* The general path of the event loop: anti-messages, stragglers, cautious LPs, clones, --check. */
#include <stdlib.h>

#include "kernel/run/kernel.h"
#include "kernel/sync/series.h"

enum { CAUTION_PER_ROLLBACK = 6, CAUTION_PER_COSTLY_ROLLBACK = 32, CAUTION_MOST = 64 };

struct vtime engine_floor(const struct rank *rank)
{
    struct vtime floor = pending_floor(&rank->pending);
    const struct event_list *held = &rank->engine.held;
    return held->count ? vtime_min(floor, event_vtime(held->items)) : floor;
}

void engine_release_held(struct rank *rank, struct vtime before)
{
    struct event_list *held = &rank->engine.held;
    while (held->count && vtime_before(event_vtime(held->items), before)) {
        pending_push(&rank->pending, held->items);
        event_heap_pop(held, rank->pending.salt);
    }
}

void engine_gather(struct rank *rank)
{
    struct event_list *orphans = &rank->engine.orphans;
    engine_release_held(rank, VTIME_NEVER);
    engine_purge_orphans(rank);
    while (orphans->count)
        pending_push(&rank->pending, &orphans->items[--orphans->count]);
}

void engine_purge_orphans(struct rank *rank)
{
    struct event_list *orphans = &rank->engine.orphans;
    for (size_t i = orphans->count; i--;)
        if (vtime_before(event_vtime(&orphans->items[i]), rank->bounds.safe))
            orphans->items[i] = orphans->items[--orphans->count];
}

void engine_release(struct rank *rank)
{
    event_list_release(&rank->pool, &rank->engine.held);
    free(rank->engine.orphans.items);
    free(rank->engine.group.items);
}

static void hold(struct rank *rank, struct physical_lp *lp, const struct event *first)
{
    lp->caution -= lp->caution != CAUTION_IRREVERSIBLE;
    rank->counters[COUNT_HELD]++;
    event_heap_push(&rank->engine.held, first, rank->pending.salt);
    pending_pop(&rank->pending, first);
}

/* Adds an event to the group, unless it meets its opposite there. */
static void join_group(struct rank *rank, const struct event *event)
{
    struct event_list *group = &rank->engine.group;
    for (size_t i = 0; event->token && i < group->count; i++) {
        struct event *other = &group->items[i];
        if (other->token == event->token && (other->form ^ event->form) & FORM_ANTI) {
            event_release(&rank->pool, other);
            event_release(&rank->pool, event);
            *other = group->items[--group->count];
            return;
        }
    }
    if (UNLIKELY(group->count == group->capacity))
        *APPEND(group) = *event;
    else
        group->items[group->count++] = *event;
}

static void take_key(struct rank *rank, const struct event *key)
{
    for (const struct event *event;
         (event = pending_peek(&rank->pending, key->time + 1)) && event_same_key(event, key);) {
        join_group(rank, event);
        pending_pop(&rank->pending, event);
    }
}

/* Where a save takes a good part of an event's time, speculation must seldom be wrong to pay. */
static int caution_per_rollback(const struct rank *rank)
{
    bool costly = snapshots_are_costly(&rank->snapshots) &&
                  snapshots_cost(&rank->snapshots) > rank->throttle.event_nanoseconds / 8;
    return costly ? CAUTION_PER_COSTLY_ROLLBACK : CAUTION_PER_ROLLBACK;
}

static void roll_back(struct rank *rank, struct physical_lp *lp, const struct event *key)
{
    uint64_t rollbacks = rank->counters[COUNT_ROLLBACKS];
    history_roll_back_to(rank, lp, key);
    if (rollbacks == rank->counters[COUNT_ROLLBACKS])
        return;
    if (rank->options.sync == SYNC_HYBRID)
        lp->caution = (uint8_t)MIN(lp->caution + caution_per_rollback(rank), CAUTION_MOST);
    take_key(rank, key);
}

/* The event of a lone anti-message is either being held or still on its way. */
static void set_orphans_aside(struct rank *rank, bool speculative)
{
    struct engine *engine = &rank->engine;
    struct event_list *group = &engine->group;
    for (size_t i = group->count; i--;)
        if (UNLIKELY(group->items[i].form & FORM_ANTI)) {
            if (speculative && engine->held.count)
                event_heap_push(&engine->held, &group->items[i], rank->pending.salt);
            else
                *APPEND(&engine->orphans) = group->items[i];
            group->items[i] = group->items[--group->count];
        }
}

/* An event that does not run still gets an entry, since it may run after a rollback. */
static void run_single(struct rank *rank, struct physical_lp *lp, const struct event *event)
{
    ramify_lp *handler = &rank->handler;
    struct history *history = &rank->history;
    struct virtual_lp *self = lp->single;
    bool runs =
        !self->failed && (!(event->form & FORM_PUBLISHED) || rank->space->hears(rank, self, event));
    handler->event = *event;
    if (handler->speculative && !runs) {
        history_open_saving(history, lp, event, 0, 0);
    } else if (handler->speculative) {
        rank->counters[COUNT_SPECULATIVE]++;
        if (lp->detour & LP_LARGE) {
            series_open_entry(rank, lp, event);
        } else {
            history_open_saving(history, lp, event, rank->plan.types[lp->type].state_bytes,
                                ENTRY_COUNTED);
            snapshots_count(rank);
        }
    }
    size_t journal_start = history->log.size;
    if (runs) {
        rank->counters[COUNT_EXECUTED]++;
        rank->totals.tallies[SET_ALL].events++;
        handler_call(rank, self);
    } else if (event->time > self->clock) {
        virtual_advance(self, event->time);
    }
    if (handler->speculative && history->log.size != journal_start)
        history_at(history, history->open)->flags |= ENTRY_ENDS_SERIES;
    uint32_t sends = handler->effects.size || rank->space ? 0 : handler->head.sends;
    engine_emit(rank);
    if (handler->speculative)
        history_close(history, sends);
    else
        event_release(&rank->pool, event);
}

static void run_clones(struct rank *rank, struct physical_lp *lp, const struct event_list *group)
{
    struct history *history = &rank->history;
    bool speculative = rank->handler.speculative;
    if (speculative) {
        history_open(history, lp, group->items, 0, ENTRY_BUSY);
        for (size_t i = 1; i < group->count; i++)
            memcpy(journal_add(&history->log, DID_TAKE, sizeof(struct event)), &group->items[i],
                   sizeof(struct event));
    }
    rank->cloning->run(rank, lp, group->items, group->count);
    if (speculative)
        history_close(history, 0);
    for (size_t i = 0; !speculative && i < group->count; i++)
        event_release(&rank->pool, &group->items[i]);
}

static bool needs_cloning(const struct rank *rank, const struct physical_lp *lp,
                          const struct event_list *group)
{
    return rank->cloning && (group->items->time >= rank->engine.cloning_from ||
                             lp->detour & (LP_CLONED | LP_DECIDES) || group->count > 1 ||
                             group->items->set != SET_ALL);
}

/* A safe event would end the series, and the next speculative one would need a new save. */
static bool joins_series(struct rank *rank, const struct physical_lp *lp)
{
    return snapshots_are_costly(&rank->snapshots) && !rank->memory.pressure &&
           series_has_room(rank, lp);
}

/* Events of one key are siblings' copies, or an event and what replaces or retracts it. They are
 * taken together, and an earlier run of that key is undone so that it can join them. */
void engine_resolve(struct rank *rank, const struct event *first, bool speculative)
{
    struct event_list *group = &rank->engine.group;
    struct physical_lp *lp = directory_find(&rank->directory, first->to);
    if (speculative && lp->caution >= CAUTION_HOLD) {
        hold(rank, lp, first);
        return;
    }
    /* Whether it would have to be cloned depends on which scenarios have failed by now. */
    if (lp->caution == CAUTION_IRREVERSIBLE && rank->cloning &&
        first->time > rank->bounds.informed &&
        (first->set != SET_ALL || first->token ||
         endings_at(&rank->endings, first->time).stopped != SET_NONE)) {
        rank->engine.interrupted = rank->rounds.hurry = true;
        return;
    }
    struct event key = *first;
    group->count = 0;
    take_key(rank, &key);
    if (group->count && lp->last)
        roll_back(rank, lp, &key);
    set_orphans_aside(rank, speculative);
    if (!group->count)
        return;
    bool cloned = needs_cloning(rank, lp, group);
    if (!speculative && !cloned && joins_series(rank, lp))
        rank->handler.speculative = speculative = true;
    rank->handler.journal = speculative ? &rank->history.log : NULL;
    if (!speculative)
        lp->last = 0;
    else if (lp->caution > 0)
        lp->caution--;
    if (cloned)
        run_clones(rank, lp, group);
    else
        for (size_t i = 0; i < group->count; i++)
            run_single(rank, lp, &group->items[i]);
}
