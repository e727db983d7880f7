/* The calls by which a handler measures. Each makes a sample. */
#include <math.h>

#include "kernel/lp/handler.h"
#include "kernel/lp/journal.h"

/* On the event loop's fast paths, the handler's set is final and its event will not be run again in
 * its place. So the sample goes straight to where engine_emit() would put it. */
HOT struct sample *new_sample(ramify_lp *lp)
{
    if (lp->provisional)
        return buffer_extend(&lp->samples, sizeof(struct sample));
    if (lp->speculative)
        return journal_add(lp->journal, DID_SAMPLE, sizeof(struct sample));
    return sample_queue_push(lp->sample_queue);
}

HOT void fill(struct sample *sample, const ramify_lp *lp, enum measure_kind kind, name_id id,
              double value)
{
    const struct event *event = &lp->event;
    *sample =
        (struct sample){event->time, event->origin, event->to,       event->sender,  event->ordinal,
                        id,          lp->set,       event->priority, (uint16_t)kind, value};
}

__attribute__((noinline)) static void add_elsewhere(ramify_lp *lp, enum measure_kind kind,
                                                    name_id id, double value)
{
    fill(new_sample(lp), lp, kind, id, value);
}

__attribute__((noinline)) static void check_and_add(ramify_lp *lp, enum measure_kind kind,
                                                    const char *name, double value)
{
    static const char *const nouns[] = {
        [MEASURE_SUM] = "metric", [MEASURE_OBSERVATION] = "observation", [MEASURE_LEVEL] = "level"};
    if (UNLIKELY(!isfinite(value)))
        ramify_fail(lp,
                    "the %s %s was given %g; a value must be finite, so look for a division by "
                    "zero or an overflow",
                    nouns[kind], name, value);
    CODE_PROBE(name);
    name_id id = names_number(&lp->sample_queue->names, kind, name);
    fill(new_sample(lp), lp, kind, id, value);
}

HOT bool has_room(const struct buffer *buffer)
{
    return buffer->capacity - buffer->size > sizeof(struct sample);
}

/* The usual case makes no call, and so needs no stack frame. */
HOT void add_sample(ramify_lp *lp, enum measure_kind kind, const char *name, double value)
{
    struct sample_queue *queue = lp->sample_queue;
    name_id id = names_number_of_literal(&queue->names, kind, name);
    if (!id || !isfinite(value))
        check_and_add(lp, kind, name, value);
    else if (lp->provisional || lp->speculative || !has_room(&queue->committed))
        add_elsewhere(lp, kind, id, value);
    else
        fill(sample_queue_push(queue), lp, kind, id, value);
}

void ramify_metric(ramify_lp *lp, const char *name, double value)
{
    add_sample(lp, MEASURE_SUM, name, value);
}

void ramify_observe(ramify_lp *lp, const char *name, double value)
{
    add_sample(lp, MEASURE_OBSERVATION, name, value);
}

void ramify_level(ramify_lp *lp, const char *name, double change)
{
    if (UNLIKELY(lp->role == ROLE_FINISH))
        ramify_fail(lp,
                    "the level %s cannot change once the scenario has ended; change it in init or "
                    "in an event, or use ramify_metric()",
                    name);
    add_sample(lp, MEASURE_LEVEL, name, change);
}
