#include "kernel/sync/history.h"

#include "kernel/run/kernel.h"

enum { WORTH_COMPACTING = 32 << 10 };

/* What a base or a follower holds before its snapshot. */
struct series {
    struct moment latest; /* in a base: its last follower */
    uint32_t to_base, length;
};

static struct series *series_of(struct entry *entry)
{
    return (void *)entry->data;
}

static struct entry *newest_entry(const struct history *history, const struct physical_lp *lp)
{
    return lp->last ? history_at(history, history_offset(history, lp->last)) : NULL;
}

static size_t offset_of(const struct history *history, const struct entry *entry)
{
    return (size_t)((const char *)entry - history->log.data);
}

static struct entry *base_of(struct entry *entry)
{
    return (void *)((char *)entry - series_of(entry)->to_base);
}

/* The series that the LP's next entry can join; its length is 0 if there is none. */
static struct series open_series(struct rank *rank, const struct physical_lp *lp, size_t bytes)
{
    const struct history *history = &rank->history;
    struct entry *last = newest_entry(history, lp);
    if (!last || !(last->flags & (ENTRY_BASE | ENTRY_FOLLOWER)) || last->flags & ENTRY_ENDS_SERIES)
        return (struct series){0};
    size_t to_base = history->log.size - offset_of(history, last) + series_of(last)->to_base;
    if (to_base > history_bytes(history) ||
        series_of(last)->length >= throttle_snapshot_interval(&rank->throttle, bytes))
        return (struct series){0};
    return (struct series){.to_base = (uint32_t)to_base, .length = series_of(last)->length};
}

bool history_open_sparsely(struct rank *rank, struct physical_lp *lp, const struct event *event)
{
    size_t bytes = SNAPSHOT_HEAD + rank->plan.types[lp->type].state_bytes;
    struct series series = open_series(rank, lp, bytes);
    bool saves = series.length++ == 0;
    struct entry *entry =
        history_open(&rank->history, lp, event, sizeof series + (saves ? bytes : 0),
                     ENTRY_COUNTED | (saves ? ENTRY_BASE : ENTRY_FOLLOWER));
    *series_of(entry) = series;
    series_of(base_of(entry))->latest = event_moment(event);
    if (saves)
        memcpy(entry->data + sizeof series, virtual_snapshot(lp->single), bytes);
    return saves;
}

static void restore(struct entry *entry)
{
    size_t skipped = entry->flags & (ENTRY_BASE | ENTRY_FOLLOWER) ? sizeof(struct series) : 0;
    if (entry->saved > skipped)
        memcpy(virtual_snapshot(entry->lp->single), entry->data + skipped, entry->saved - skipped);
}

/* Runs a series again up to `entry`. What its events sent and reported still stands. */
static void coast_through(struct rank *rank, struct entry *entry)
{
    ramify_lp *handler = &rank->handler;
    if (entry->flags & ENTRY_BASE)
        restore(entry);
    else
        coast_through(rank, (void *)((char *)entry - entry->back));
    handler->event = entry->event;
    handler->journal = NULL;
    handler_attempt(rank, entry->lp->single);
    handler_discard(handler);
    rank->counters[COUNT_COASTED]++;
}

static void undo(struct rank *rank, struct entry *entry)
{
    struct history *history = &rank->history;
    struct physical_lp *lp = entry->lp;
    journal_undo(rank, lp, entry->data + entry->saved, (char *)entry + entry->size);
    family_close(rank, lp);
    restore(entry);
    if (entry->flags & ENTRY_COUNTED) {
        rank->ledger.tallies[SET_ALL].events--;
        rank->counters[COUNT_ROLLED_BACK]++;
    }
    pending_push(&rank->pending, &entry->event);
    entry->flags |= ENTRY_UNDONE;
    bool has_previous = entry->back && entry->back <= offset_of(history, entry) - history->head;
    lp->last = has_previous ? lp->last - entry->back : 0;
}

static void finish_rollback(struct rank *rank, struct physical_lp *lp, const struct entry *undone)
{
    rank->counters[COUNT_ROLLBACKS]++;
    if (rank->plan.model->on_save)
        rank->plan.model->on_save(rank->plan.data, true);
    if (undone->flags & ENTRY_FOLLOWER) {
        struct entry *last = newest_entry(&rank->history, lp);
        series_of(base_of(last))->latest = event_moment(&last->event);
        struct event running = rank->handler.event;
        coast_through(rank, last);
        rank->handler.event = running;
    }
    for (uint32_t i = 0; lp->detour & LP_CLONED && i < lp->family->count; i++)
        lp->family->members[i].fingerprint = virtual_fingerprint(rank, lp->family->members[i].self);
}

static void roll_back(struct rank *rank, struct physical_lp *lp, struct moment moment,
                      const struct event *key)
{
    const struct entry *undone = NULL;
    for (struct entry *entry; (entry = newest_entry(&rank->history, lp)); undone = entry) {
        if (key ? event_compare_keys(&entry->event, key, rank->pending.salt) < 0
                : moment_before(event_moment(&entry->event), moment))
            break;
        undo(rank, entry);
    }
    if (undone)
        finish_rollback(rank, lp, undone);
}

void history_roll_back_to(struct rank *rank, struct physical_lp *lp, const struct event *key)
{
    roll_back(rank, lp, event_moment(key), key);
}

void history_roll_back_all(struct rank *rank, struct moment moment)
{
    struct history *history = &rank->history;
    for (size_t at = history->head; at < history->log.size; at += history_at(history, at)->size) {
        const struct entry *entry = history_at(history, at);
        if (!(entry->flags & ENTRY_UNDONE))
            roll_back(rank, entry->lp, moment, NULL);
    }
}

void history_retreat(struct rank *rank)
{
    history_roll_back_all(rank, bounds_final(&rank->bounds));
    history_collect(rank, MOMENT_NEVER);
}

HOT struct moment kept_until(struct entry *entry)
{
    return UNLIKELY(entry->flags & ENTRY_BASE) ? series_of(entry)->latest
                                               : event_moment(&entry->event);
}

void history_clear_blockage(struct rank *rank, struct moment next)
{
    if (!history_bytes(&rank->history))
        return;
    struct entry *oldest = history_at(&rank->history, rank->history.head);
    if (!(oldest->flags & ENTRY_UNDONE) &&
        moment_before(moment_max(next, rank->bounds.safe), kept_until(oldest)))
        roll_back(rank, oldest->lp, kept_until(oldest), NULL);
}

static void compact(struct history *history)
{
    size_t live = history_bytes(history);
    if (live && (history->head < 3 * live || history->head < WORTH_COMPACTING))
        return;
    memmove(history->log.data, history->log.data + history->head, live);
    history->shift += (uint32_t)history->head;
    history->log.size = live;
    history->head = 0;
}

void history_collect(struct rank *rank, struct moment bound)
{
    struct history *history = &rank->history;
    size_t head = history->head, size = history->log.size;
    while (head < size) {
        struct entry *entry = history_at(history, head);
        if (LIKELY(!(entry->flags & ENTRY_UNDONE))) {
            if (!moment_before(kept_until(entry), bound))
                break;
            if (UNLIKELY(entry->flags & ENTRY_BUSY)) {
                journal_commit(rank, entry->data + entry->saved, (char *)entry + entry->size);
                event_release(&rank->pool, &entry->event);
            }
            history->collected++;
            uint32_t last = entry->lp->last;
            entry->lp->last = last == history_mark(history, head) ? 0 : last;
        }
        head += entry->size;
    }
    if (head != history->head) {
        history->head = head;
        compact(history);
    }
}
