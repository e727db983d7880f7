#include "kernel/engine/interval.h"

#include <string.h>

/* A kept base holds up the collection of all later entries: at most so many, and at most this
 * fraction of the history, or the throttle would stop speculation. */
enum { MOST_HELD_UP = 512, HELD_UP_SHARE = 4 };

void entry_restore(struct entry *entry)
{
    size_t skipped = entry->flags & (ENTRY_BASE | ENTRY_FOLLOWER) ? sizeof(struct interval) : 0;
    if (entry->saved > skipped)
        memcpy(virtual_snapshot(entry->lp->single), entry->data + skipped, entry->saved - skipped);
}

static struct entry *base_of(struct entry *entry)
{
    return (void *)((char *)entry - interval_of(entry)->to_base);
}

static size_t snapshot_bytes(const struct engine *engine, const struct physical_lp *lp)
{
    return SNAPSHOT_HEAD + engine->model->types[lp->type].state_bytes;
}

/* The LP's newest entry, if another may follow it. */
static struct entry *open_end(const struct history *history, const struct physical_lp *lp)
{
    struct entry *last = history_newest(history, lp);
    bool open =
        last && last->flags & (ENTRY_BASE | ENTRY_FOLLOWER) && !(last->flags & ENTRY_ENDS_INTERVAL);
    return open ? last : NULL;
}

/* The interval that the LP's next entry can join; its length is 0 if there is none. */
static struct interval open_interval(struct engine *engine, const struct physical_lp *lp)
{
    const struct history *history = &engine->history;
    struct entry *last = open_end(history, lp);
    if (!last)
        return (struct interval){0};
    size_t to_base =
        history->log.size - history_offset_of(history, last) + interval_of(last)->to_base;
    if (to_base > history_bytes(history) ||
        interval_of(last)->length >=
            snapshots_interval(&engine->snapshots, &engine->throttle, snapshot_bytes(engine, lp)))
        return (struct interval){0};
    return (struct interval){.to_base = (uint32_t)to_base, .length = interval_of(last)->length};
}

bool interval_has_room(struct engine *engine, const struct physical_lp *lp)
{
    return open_interval(engine, lp).length > 0;
}

void interval_open_entry(struct engine *engine, struct physical_lp *lp, const struct event *event)
{
    struct interval interval = open_interval(engine, lp);
    size_t bytes = interval.length++ ? 0 : snapshot_bytes(engine, lp);
    journal_check_room(&engine->history.log, bytes);
    struct entry *entry = history_open(&engine->history, lp, event, sizeof interval + bytes,
                                       ENTRY_COUNTED | (bytes ? ENTRY_BASE : ENTRY_FOLLOWER));
    interval.opened = engine->counts.speculative;
    *interval_of(entry) = interval;
    interval_of(base_of(entry))->latest = event_vtime(event);
    if (bytes) {
        memcpy(entry->data + sizeof interval, virtual_snapshot(lp->single), bytes);
        snapshots_count(&engine->snapshots);
    }
}

/* Runs an interval again up to `entry`. What its events sent and reported still stands. */
static void coast_through(struct engine *engine, struct entry *entry)
{
    ramify_lp *handler = &engine->handler;
    if (entry->flags & ENTRY_BASE)
        entry_restore(entry);
    else
        coast_through(engine, (void *)((char *)entry - entry->back));
    handler->event = entry->event;

    handler_call(handler, entry->lp->single, NULL);
    handler_discard(handler);
    engine->counts.coasted++;
}

void interval_coast(struct engine *engine, const struct physical_lp *lp)
{
    struct entry *last = history_newest(&engine->history, lp);
    interval_of(base_of(last))->latest = event_vtime(&last->event);
    struct event running = engine->handler.event;
    coast_through(engine, last);
    engine->handler.event = running;
}

bool interval_is_worth_keeping(const struct engine *engine, struct entry *base)
{
    const struct history *history = &engine->history;
    if (!snapshots_are_costly(&engine->snapshots) || engine->memory.pressure ||
        engine->counts.speculative - interval_of(base)->opened > MOST_HELD_UP ||
        history_bytes(history) > engine->throttle.history_bytes / HELD_UP_SHARE)
        return false;
    struct entry *last = open_end(history, base->lp);
    return last && base_of(last) == base;
}
