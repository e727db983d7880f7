#include "kernel/sync/history.h"

#include "kernel/run/kernel.h"
#include "kernel/sync/series.h"

enum { WORTH_COMPACTING = 32 << 10 };

void history_restore(struct entry *entry)
{
    size_t skipped = entry->flags & (ENTRY_BASE | ENTRY_FOLLOWER) ? sizeof(struct series) : 0;
    if (entry->saved > skipped)
        memcpy(virtual_snapshot(entry->lp->single), entry->data + skipped, entry->saved - skipped);
}

static void undo(struct rank *rank, struct entry *entry)
{
    struct history *history = &rank->history;
    struct physical_lp *lp = entry->lp;
    journal_undo(rank, lp, entry->data + entry->saved, (char *)entry + entry->size);
    family_close(rank, lp);
    history_restore(entry);
    if (entry->flags & ENTRY_COUNTED) {
        rank->totals.tallies[SET_ALL].events--;
        rank->counters[COUNT_ROLLED_BACK]++;
    }
    pending_push(&rank->pending, &entry->event);
    entry->flags |= ENTRY_UNDONE;
    bool has_previous =
        entry->back && entry->back <= history_offset_of(history, entry) - history->head;
    lp->last = has_previous ? lp->last - entry->back : 0;
}

static void finish_rollback(struct rank *rank, struct physical_lp *lp, const struct entry *undone)
{
    rank->counters[COUNT_ROLLBACKS]++;
    snapshots_emulate(rank, true);
    if (undone->flags & ENTRY_FOLLOWER)
        series_coast(rank, lp);
    for (uint32_t i = 0; lp->detour & LP_CLONED && i < lp->family->count; i++)
        lp->family->members[i].fingerprint = virtual_fingerprint(rank, lp->family->members[i].self);
}

/* Returns the earliest entry undone, or NULL. */
static const struct entry *undo_from(struct rank *rank, struct physical_lp *lp, struct vtime moment,
                                     const struct event *key)
{
    const struct entry *undone = NULL;
    for (struct entry *entry; (entry = history_newest(&rank->history, lp)); undone = entry) {
        if (key ? event_compare_keys(&entry->event, key, rank->pending.salt) < 0
                : vtime_before(event_vtime(&entry->event), moment))
            break;
        undo(rank, entry);
    }
    return undone;
}

static void roll_back(struct rank *rank, struct physical_lp *lp, struct vtime moment,
                      const struct event *key)
{
    const struct entry *undone = undo_from(rank, lp, moment, key);
    if (undone)
        finish_rollback(rank, lp, undone);
}

void history_roll_back_to(struct rank *rank, struct physical_lp *lp, const struct event *key)
{
    roll_back(rank, lp, event_vtime(key), key);
}

void history_roll_back_all(struct rank *rank, struct vtime moment)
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
    history_collect(rank, VTIME_NEVER);
    /* An ending that was not undone has a safe event after it. */
    endings_confirm(&rank->endings);
}

void history_abandon(struct rank *rank)
{
    struct history *history = &rank->history;
    for (size_t at = history->head; at < history->log.size; at += history_at(history, at)->size) {
        const struct entry *entry = history_at(history, at);
        if (!(entry->flags & ENTRY_UNDONE))
            undo_from(rank, entry->lp, rank->bounds.committed, NULL);
    }
    history_collect(rank, VTIME_NEVER);
}

HOT struct vtime kept_until(struct entry *entry)
{
    return UNLIKELY(entry->flags & ENTRY_BASE) ? series_of(entry)->latest
                                               : event_vtime(&entry->event);
}

void history_clear_blockage(struct rank *rank, struct vtime next)
{
    if (!history_bytes(&rank->history))
        return;
    struct entry *oldest = history_at(&rank->history, rank->history.head);
    if (!(oldest->flags & ENTRY_UNDONE) &&
        vtime_before(vtime_max(next, rank->bounds.safe), kept_until(oldest)))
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

HOT bool is_kept(const struct rank *rank, struct entry *entry, struct vtime bound)
{
    if (LIKELY(!(entry->flags & ENTRY_BASE)))
        return !vtime_before(event_vtime(&entry->event), bound);
    return !vtime_before(series_of(entry)->latest, bound) ||
           (bound.time != TIME_NEVER && series_is_worth_keeping(rank, entry));
}

uint64_t history_count_committed(const struct rank *rank)
{
    const struct history *history = &rank->history;
    uint64_t count = history->collected;
    for (size_t at = history->head; at < history->log.size; at += history_at(history, at)->size) {
        const struct entry *entry = history_at(history, at);
        if (entry->flags & ENTRY_UNDONE)
            continue;
        if (!vtime_before(event_vtime(&entry->event), rank->bounds.committed))
            break;
        count++;
    }
    return count;
}

void history_collect(struct rank *rank, struct vtime bound)
{
    struct history *history = &rank->history;
    size_t head = history->head, size = history->log.size;
    while (head < size) {
        struct entry *entry = history_at(history, head);
        if (LIKELY(!(entry->flags & ENTRY_UNDONE))) {
            if (is_kept(rank, entry, bound))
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
