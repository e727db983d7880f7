#include "kernel/sync/series.h"

#include "kernel/run/kernel.h"

enum { MOST_HELD_UP = 512 /* entries */ };

static struct entry *base_of(struct entry *entry)
{
    return (void *)((char *)entry - series_of(entry)->to_base);
}

static size_t snapshot_bytes(const struct rank *rank, const struct physical_lp *lp)
{
    return SNAPSHOT_HEAD + rank->plan.types[lp->type].state_bytes;
}

/* The LP's newest entry, if another may follow it. */
static struct entry *open_end(const struct history *history, const struct physical_lp *lp)
{
    struct entry *last = history_newest(history, lp);
    bool open =
        last && last->flags & (ENTRY_BASE | ENTRY_FOLLOWER) && !(last->flags & ENTRY_ENDS_SERIES);
    return open ? last : NULL;
}

/* The series that the LP's next entry can join; its length is 0 if there is none. */
static struct series open_series(struct rank *rank, const struct physical_lp *lp)
{
    const struct history *history = &rank->history;
    struct entry *last = open_end(history, lp);
    if (!last)
        return (struct series){0};
    size_t to_base =
        history->log.size - history_offset_of(history, last) + series_of(last)->to_base;
    if (to_base > history_bytes(history) ||
        series_of(last)->length >= snapshots_interval(rank, snapshot_bytes(rank, lp)))
        return (struct series){0};
    return (struct series){.to_base = (uint32_t)to_base, .length = series_of(last)->length};
}

bool series_has_room(struct rank *rank, const struct physical_lp *lp)
{
    return open_series(rank, lp).length > 0;
}

void series_open_entry(struct rank *rank, struct physical_lp *lp, const struct event *event)
{
    struct series series = open_series(rank, lp);
    size_t bytes = series.length++ ? 0 : snapshot_bytes(rank, lp);
    journal_check_room(&rank->history.log, bytes);
    struct entry *entry = history_open(&rank->history, lp, event, sizeof series + bytes,
                                       ENTRY_COUNTED | (bytes ? ENTRY_BASE : ENTRY_FOLLOWER));
    series.opened = rank->counters[COUNT_SPECULATIVE];
    *series_of(entry) = series;
    series_of(base_of(entry))->latest = event_vtime(event);
    if (bytes) {
        memcpy(entry->data + sizeof series, virtual_snapshot(lp->single), bytes);
        snapshots_count(rank);
    }
}

/* Runs a series again up to `entry`. What its events sent and reported still stands. */
static void coast_through(struct rank *rank, struct entry *entry)
{
    ramify_lp *handler = &rank->handler;
    if (entry->flags & ENTRY_BASE)
        history_restore(entry);
    else
        coast_through(rank, (void *)((char *)entry - entry->back));
    handler->event = entry->event;
    handler->journal = NULL;
    handler_attempt(rank, entry->lp->single);
    handler_discard(handler);
    rank->counters[COUNT_COASTED]++;
}

void series_coast(struct rank *rank, const struct physical_lp *lp)
{
    struct entry *last = history_newest(&rank->history, lp);
    series_of(base_of(last))->latest = event_vtime(&last->event);
    struct event running = rank->handler.event;
    coast_through(rank, last);
    rank->handler.event = running;
}

/* It holds up the collection of all later entries, so only while those are few. */
bool series_is_worth_keeping(const struct rank *rank, struct entry *base)
{
    const struct history *history = &rank->history;
    if (!snapshots_are_costly(&rank->snapshots) || rank->memory.pressure ||
        rank->counters[COUNT_SPECULATIVE] - series_of(base)->opened > MOST_HELD_UP ||
        history_bytes(history) > rank->throttle.history_bytes / 4)
        return false;
    struct entry *last = open_end(history, base->lp);
    return last && base_of(last) == base;
}
