#include "kernel/engine/marking.h"

static void mark_events(void *marks, const struct event *events, size_t count)
{
    set_mark_events(marks, events, count);
}

/* A send's step needs no set, since its anti-message has none. */
static void mark_step(struct set_marks *marks, enum step_kind kind, const void *step)
{
    if (kind == DID_TAKE)
        set_mark_events(marks, step, 1);
    else if (kind == DID_RELABEL || kind == DID_ADD || kind == DID_REMOVE)
        set_mark(marks, ((const struct member *)step)->set);
    else if (kind == DID_COUNT)
        set_mark(marks, (set_id) * (const uint64_t *)step);
    else if (kind == DID_EFFECT)
        set_mark(marks, ((const struct effect *)step)->set);
    else if (kind == DID_SAMPLE)
        set_mark(marks, ((const struct sample *)step)->set);
}

static void mark_history(const struct history *history, struct set_marks *marks)
{
    for (size_t at = history->head; at < history->log.size; at += history_at(history, at)->size) {
        const struct entry *entry = history_at(history, at);
        if (entry->flags & ENTRY_UNDONE)
            continue;
        set_mark(marks, entry->event.set);
        for (const char *end = (const char *)entry + entry->size;
             end != entry->data + entry->saved;) {
            enum step_kind kind = journal_step_back(&end);
            mark_step(marks, kind, end);
        }
    }
}

static void mark_members(const struct directory *directory, struct set_marks *marks)
{
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        const struct physical_lp *lp = directory_slot(directory, slot);
        for (uint32_t i = 0; lp->detour & LP_CLONED && i < lp->family->count; i++)
            set_mark(marks, lp->family->members[i].set);
    }
}

void engine_mark_sets(const struct engine *engine, struct set_marks *marks)
{
    pending_visit(&engine->pending, mark_events, marks);
    set_mark_events(marks, engine->held.items, engine->held.count);
    set_mark_events(marks, engine->orphans.items, engine->orphans.count);
    mark_history(&engine->history, marks);
    mark_members(&engine->directory, marks);
    for (size_t i = 0; i < engine->proposals.count; i++)
        set_mark(marks, engine->proposals.items[i].effect->set);
    output_mark_sets(engine->output, marks);
}

size_t engine_marking_cost(const struct engine *engine)
{
    size_t bytes =
        history_bytes(&engine->history) + metrics_waiting_bytes(&engine->output->totals.metrics);
    return engine->pending.count + engine->held.count + engine->directory.used +
           bytes / sizeof(struct event);
}
