#include "kernel/engine/undo.h"

#include <string.h>

#include "kernel/engine/route.h"

static void undo_membership(struct engine *engine, struct physical_lp *lp, enum step_kind kind,
                            const struct member *was)
{
    struct family *family = family_open(engine->model, engine->pool, lp);
    if (kind == DID_REMOVE) {
        family_add(engine->model, engine->pool, lp, was->self, was->set);
    } else if (kind == DID_RELABEL) {
        family_find(family, was->self)->set = was->set;
    } else {
        family_remove(family, family_find(family, was->self));
        virtual_destroy(engine->model, engine->pool, was->self);
    }
}

static void undo_send(struct engine *engine, const void *header)
{
    struct event sent = {0};
    memcpy(&sent, header, SENT_HEADER);
    struct event anti = event_anti(&sent);
    engine->counts.anti_messages++;
    route_event(engine, &anti);
    route_audit(engine, &anti);
}

void undo_steps(struct engine *engine, struct physical_lp *lp, const char *begin, const char *end)
{
    while (end != begin) {
        enum step_kind kind = journal_step_back(&end);
        const void *step = end;
        if (kind == DID_SEND) {
            undo_send(engine, step);
        } else if (kind == DID_TAKE) {
            pending_push(&engine->pending, step);
        } else if (kind == DID_RELABEL || kind == DID_ADD || kind == DID_REMOVE) {
            undo_membership(engine, lp, kind, step);
        } else if (kind == DID_COUNT) {
            totals_tally(&engine->output->totals, (set_id) * (const uint64_t *)step)->events--;
            engine->counts.rolled_back++;
        } else if (kind == DID_END) {
            proposals_retract(&engine->proposals, *(const uint64_t *)step);
        } else {
            journal_undo_step(engine->pool, kind, step);
        }
    }
}

void commit_steps(struct engine *engine, const char *begin, const char *end)
{
    while (end != begin) {
        enum step_kind kind = journal_step_back(&end);
        const void *step = end;
        if (kind == DID_TAKE)
            event_release(engine->pool, step);
        else if (kind == DID_REMOVE)
            virtual_destroy(engine->model, engine->pool, ((const struct member *)step)->self);
        else if (kind == DID_EFFECT && ((const struct effect *)step)->set != SET_NONE)
            output_commit(engine->output, step);
        else if (kind == DID_SAMPLE)
            *sample_queue_push(&engine->output->totals.metrics.waiting) =
                *(const struct sample *)step;
        else if (kind == DID_REPLACE)
            journal_commit_block(engine->pool, step);
    }
}

/* A line that has been committed is left with no scenarios. */
void commit_lines(struct engine *engine, char *begin, const char *end)
{
    while (end != begin) {
        if (journal_step_back(&end) != DID_EFFECT)
            continue;
        struct effect *effect = (void *)(begin + (end - begin));
        if (effect_is_line(effect) && effect->set != SET_NONE) {
            output_commit(engine->output, effect);
            effect->set = SET_NONE;
        }
    }
}

void undo_since(struct engine *engine, struct physical_lp *lp, struct buffer *journal, size_t start)
{
    undo_steps(engine, lp, journal->data + start, journal->data + journal->size);
    journal->size = start;
}
