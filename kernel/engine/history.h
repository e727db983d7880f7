/* The history of speculative events: one log for the rank, in the order they ran, with a chain
 * through each LP's entries. Rollback follows one LP's chain; fossil collection eats the log's
 * head.
 *
 * An entry holds the event, a snapshot of the LP's fixed state, and the event's journal. interval.h
 * says how a large state gets by with fewer snapshots. */
#ifndef KERNEL_ENGINE_HISTORY_H
#define KERNEL_ENGINE_HISTORY_H

#include <string.h>

#include "kernel/engine/physical.h"

enum {
    ENTRY_UNDONE = 1,
    ENTRY_COUNTED = 2, /* as one event in all scenarios */
    ENTRY_BUSY =
        4, /* committing it takes work: it has a large payload, or steps other than sends */
    ENTRY_BASE = 8,          /* it starts a snapshot interval, and holds the snapshot */
    ENTRY_FOLLOWER = 16,     /* it is later in an interval, and holds none */
    ENTRY_ENDS_INTERVAL = 32 /* it changed the heap, so it cannot be coasted through */
};

struct entry {
    uint32_t size;
    uint32_t back;  /* bytes back to the LP's previous entry, or 0 */
    uint32_t saved; /* bytes of `data` before the journal */
    uint32_t flags;
    struct physical_lp *lp;
    struct event event;
    char data[];
};

struct history {
    struct buffer log;
    size_t head;        /* the oldest entry */
    size_t open;        /* the entry being written */
    uint32_t shift;     /* bytes dropped from the front so far, modulo 2^32 */
    uint64_t tokens;    /* the source of the events' tokens; it only ever rises */
    uint64_t collected; /* entries committed so far */
};

/* An LP's `last` survives the dropping of the log's front. Offsets are multiples of 8, so the
 * lowest bit can tell it from 0, which means none. */
HOT uint32_t history_mark(const struct history *history, size_t offset)
{
    return ((uint32_t)offset + history->shift) | 1;
}

HOT size_t history_offset(const struct history *history, uint32_t mark)
{
    return (uint32_t)(mark - 1 - history->shift);
}

HOT struct entry *history_at(const struct history *history, size_t offset)
{
    return (struct entry *)(history->log.data + offset);
}

static inline size_t history_offset_of(const struct history *history, const struct entry *entry)
{
    return (size_t)((const char *)entry - history->log.data);
}

static inline struct entry *history_newest(const struct history *history,
                                           const struct physical_lp *lp)
{
    return lp->last ? history_at(history, history_offset(history, lp->last)) : NULL;
}

static inline size_t history_bytes(const struct history *history)
{
    return history->log.size - history->head;
}

/* What a migrant sends again from here must not reuse a token whose anti-message is in flight. */
static inline void history_skip_tokens(struct history *history, uint64_t tokens)
{
    history->tokens = MAX(history->tokens, tokens);
}

/* Never 0. */
HOT uint32_t history_new_token(struct history *history)
{
    return (uint32_t)(history->tokens += 2) | 1;
}

/* Starts an entry, which takes over the event's payload. The caller fills in `saved` bytes. */
HOT struct entry *history_open(struct history *history, struct physical_lp *lp,
                               const struct event *event, size_t saved, uint32_t flags)
{
    history->open = history->log.size;
    struct entry *entry = buffer_extend(&history->log, sizeof *entry + saved);
    uint32_t mark = history_mark(history, history->open);
    entry->back = lp->last ? mark - lp->last : 0;
    entry->saved = (uint32_t)saved;
    entry->flags = flags;
    entry->lp = lp;
    entry->event = *event;
    lp->last = mark;
    return entry;
}

/* Starts an entry with a snapshot of the LP's only virtual LP. */
HOT void history_open_saving(struct history *history, struct physical_lp *lp,
                             const struct event *event, size_t state_bytes, uint32_t flags)
{
    struct entry *entry = history_open(history, lp, event, SNAPSHOT_HEAD + state_bytes, flags);
    const char *snapshot = virtual_snapshot(lp->single);
    /* Two overlapping copies of a constant size, which are inlined, cover any small state. */
    if (state_bytes <= SNAPSHOT_HEAD) {
        memcpy(entry->data, snapshot, SNAPSHOT_HEAD);
        memcpy(entry->data + state_bytes, snapshot + state_bytes, SNAPSHOT_HEAD);
    } else {
        memcpy(entry->data, snapshot, SNAPSHOT_HEAD + state_bytes);
    }
}

/* `sends` is the number of sends in its journal. */
HOT void history_close(struct history *history, uint32_t sends)
{
    struct entry *entry = history_at(history, history->open);
    entry->size = (uint32_t)(history->log.size - history->open);
    if (entry->size != sizeof *entry + entry->saved + sends * SEND_STEP_BYTES ||
        entry->event.form & FORM_BLOB)
        entry->flags |= ENTRY_BUSY;
}

#endif
