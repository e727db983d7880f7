#include "kernel/engine/rollback.h"

#include <string.h>

#include "kernel/engine/alarms.h"
#include "kernel/engine/interval.h"
#include "kernel/engine/undo.h"

/* Live entries move to the front of the log only when the dead ones before them take so many bytes,
 * and so many times their own. That keeps the copying to a fraction of the writing. */
enum { WORTH_COMPACTING = 32 << 10, DEAD_PER_LIVE = 3 };

static void undo(struct engine *engine, struct entry *entry)
{
    struct history *history = &engine->history;
    struct physical_lp *lp = entry->lp;
    undo_steps(engine, lp, entry->data + entry->saved, (char *)entry + entry->size);
    family_close(engine->pool, lp);
    entry_restore(entry);
    if (entry->flags & ENTRY_COUNTED) {
        engine->output->totals.tallies[SET_ALL].events--;
        engine->counts.rolled_back++;
    }
    /* The journal has given a timer back to its LP. */
    if (!event_is_timer(&entry->event))
        pending_push(&engine->pending, &entry->event);
    entry->flags |= ENTRY_UNDONE;
    bool has_previous =
        entry->back && entry->back <= history_offset_of(history, entry) - history->head;
    lp->last = has_previous ? lp->last - entry->back : 0;
}

static void finish_rollback(struct engine *engine, struct physical_lp *lp,
                            const struct entry *undone)
{
    engine->counts.rollbacks++;
    snapshots_emulate(&engine->snapshots, true);
    if (undone->flags & ENTRY_FOLLOWER)
        interval_coast(engine, lp);
    for (uint32_t i = 0; lp->detour & LP_CLONED && i < lp->family->count; i++)
        member_refresh(engine->model, &lp->family->members[i]);
    if (engine->alarms.agenda)
        alarm_update(engine, lp, undone->event.to);
}

/* Returns the earliest entry undone, or NULL. */
static const struct entry *undo_from(struct engine *engine, struct physical_lp *lp,
                                     struct vtime from, const struct event *key)
{
    const struct entry *undone = NULL;
    for (struct entry *entry; (entry = history_newest(&engine->history, lp)); undone = entry) {
        if (key ? event_compare_keys(&entry->event, key, engine->pending.salt) < 0
                : vtime_before(event_vtime(&entry->event), from))
            break;
        undo(engine, entry);
    }
    return undone;
}

static void roll_back(struct engine *engine, struct physical_lp *lp, struct vtime from,
                      const struct event *key)
{
    const struct entry *undone = undo_from(engine, lp, from, key);
    if (undone)
        finish_rollback(engine, lp, undone);
}

void rollback_to(struct engine *engine, struct physical_lp *lp, const struct event *key)
{
    roll_back(engine, lp, event_vtime(key), key);
}

static void undo_all(struct engine *engine, struct vtime from, bool restores)
{
    struct history *history = &engine->history;
    for (size_t at = history->head; at < history->log.size; at += history_at(history, at)->size) {
        const struct entry *entry = history_at(history, at);
        const struct entry *undone =
            entry->flags & ENTRY_UNDONE ? NULL : undo_from(engine, entry->lp, from, NULL);
        if (undone && restores)
            finish_rollback(engine, entry->lp, undone);
    }
}

void rollback_all(struct engine *engine, struct vtime from)
{
    undo_all(engine, from, true);
}

void rollback_abandon(struct engine *engine)
{
    undo_all(engine, engine->time->committed, false);
    fossils_collect(engine, VTIME_NEVER);
}

void rollback_retreat(struct engine *engine)
{
    rollback_all(engine, time_retreat_bound(engine->time));
    fossils_collect(engine, VTIME_NEVER);
    /* A proposal that is left lies before the retreat's bound, or has a safe event of its LP after
     * it. Either way it is final. */
    for (size_t i = 0; i < engine->proposals.count; i++)
        engine->proposals.items[i].serial = 0;
}

bool rollback_for_ending(struct engine *engine, const struct effect *ending)
{
    if (!endings_learn(&engine->output->endings, ending))
        return false;
    ramify_time time = ending_time(engine->model, ending);
    time_hold(engine->time, "the end of every scenario", engine->output->endings.all_over);
    /* An event may run in scenarios that have failed, but must leave out those that have stopped.
     */
    if (ending->kind == EFFECT_STOP && ending->set != SET_ALL)
        engine_use_families_from(engine, time);
    if (ending->kind == EFFECT_STOP)
        rollback_all(engine, (struct vtime){time, 0});
    return true;
}

HOT struct vtime kept_until(struct entry *entry)
{
    return UNLIKELY(entry->flags & ENTRY_BASE) ? interval_of(entry)->latest
                                               : event_vtime(&entry->event);
}

void rollback_blockage(struct engine *engine, struct vtime next)
{
    if (!history_bytes(&engine->history))
        return;
    struct entry *oldest = history_at(&engine->history, engine->history.head);
    if (!(oldest->flags & ENTRY_UNDONE) &&
        vtime_before(vtime_max(next, engine->time->safe), kept_until(oldest)))
        roll_back(engine, oldest->lp, kept_until(oldest), NULL);
}

static void compact(struct history *history)
{
    size_t live = history_bytes(history);
    if (live && (history->head < DEAD_PER_LIVE * live || history->head < WORTH_COMPACTING))
        return;
    memmove(history->log.data, history->log.data + history->head, live);
    history->shift += (uint32_t)history->head;
    history->log.size = live;
    history->head = 0;
}

HOT bool is_kept(const struct engine *engine, struct entry *entry, struct vtime bound)
{
    return !vtime_before(kept_until(entry), bound) ||
           (UNLIKELY(entry->flags & ENTRY_BASE) && bound.time != TIME_NEVER &&
            interval_is_worth_keeping(engine, entry));
}

uint64_t fossils_count(const struct engine *engine)
{
    const struct history *history = &engine->history;
    uint64_t count = history->collected;
    for (size_t at = history->head; at < history->log.size; at += history_at(history, at)->size) {
        const struct entry *entry = history_at(history, at);
        if (entry->flags & ENTRY_UNDONE)
            continue;
        if (!vtime_before(event_vtime(&entry->event), engine->time->committed))
            break;
        count++;
    }
    return count;
}

void fossils_collect(struct engine *engine, struct vtime bound)
{
    struct history *history = &engine->history;
    size_t head = history->head, size = history->log.size;
    while (head < size) {
        struct entry *entry = history_at(history, head);
        if (LIKELY(!(entry->flags & ENTRY_UNDONE))) {
            if (is_kept(engine, entry, bound))
                break;
            if (UNLIKELY(entry->flags & ENTRY_BUSY)) {
                commit_steps(engine, entry->data + entry->saved, (char *)entry + entry->size);
                event_release(engine->pool, &entry->event);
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

void fossils_release_lines(struct engine *engine, ramify_time until)
{
    struct history *history = &engine->history;
    for (size_t at = history->head; at < history->log.size; at += history_at(history, at)->size) {
        struct entry *entry = history_at(history, at);
        if ((entry->flags & (ENTRY_BUSY | ENTRY_UNDONE)) == ENTRY_BUSY && entry->event.time < until)
            commit_lines(engine, entry->data + entry->saved, (char *)entry + entry->size);
    }
}
