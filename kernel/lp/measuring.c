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

HOT void add_sample(ramify_lp *lp, enum measure_kind kind, const char *noun, const char *name,
                    double value)
{
    if (UNLIKELY(!isfinite(value)))
        ramify_fail(lp,
                    "the %s %s was given %g; a value must be finite, so look for a division by "
                    "zero or an overflow",
                    noun, name, value);
    CODE_PROBE(name);
    name_id id = names_number(&lp->sample_queue->names, kind, name);
    struct sample *sample = new_sample(lp);
    const struct event *event = &lp->event;
    *sample =
        (struct sample){event->time, event->origin, event->to,       event->sender,  event->ordinal,
                        id,          lp->set,       event->priority, (uint16_t)kind, value};
}

void ramify_metric(ramify_lp *lp, const char *name, double value)
{
    add_sample(lp, MEASURE_SUM, "metric", name, value);
}

void ramify_observe(ramify_lp *lp, const char *name, double value)
{
    add_sample(lp, MEASURE_OBSERVATION, "observation", name, value);
}

void ramify_level(ramify_lp *lp, const char *name, double change)
{
    if (UNLIKELY(lp->role == ROLE_FINISH))
        ramify_fail(lp,
                    "the level %s cannot change once the scenario has ended; change it in init or "
                    "in an event, or use ramify_metric()",
                    name);
    add_sample(lp, MEASURE_LEVEL, "level", name, change);
}
