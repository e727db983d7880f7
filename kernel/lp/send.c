/* Sending: every check that a send must pass, in every mode, and a short path for the usual one. */
#include "kernel/lp/send.h"

#include <math.h>
#include <string.h>

#include "kernel/lp/handler.h"

HOT void fill(ramify_lp *lp, struct event *event, ramify_id to, ramify_time delay, int priority,
              int type, size_t size)
{
    event_fill(event, lp->event.time + delay, lp->event.time, to, lp->event.to, lp->self->ordinal++,
               event_kind(priority, type, size), 0);
}

HOT void check_header(ramify_lp *lp, ramify_time delay, int priority, int type, size_t size)
{
    const struct model *model = lp->model;
    if (priority != (int16_t)priority)
        ramify_fail(lp, "an event of type %s has the priority %d, which is not from %d to %d",
                    model_event_name(model, type).text, priority, INT16_MIN, INT16_MAX);
    if (lp->role == ROLE_FINISH)
        ramify_fail(lp, "a finish handler cannot send events; send from the event handler");
    if (type < 0 || type >= RAMIFY_MAX_TYPES)
        ramify_fail(lp, "the event type %d is not from 0 to %d", type, RAMIFY_MAX_TYPES - 1);
    if (size > RAMIFY_MAX_BYTES)
        ramify_fail(lp,
                    "an event of type %s has a payload of %zu bytes, over the limit of %d; "
                    "split it",
                    model_event_name(lp->model, type).text, size, RAMIFY_MAX_BYTES);
    if (UNLIKELY(size > lp->memory_cap))
        handler_check_room(lp, size, "a payload");
    if (delay < 0)
        ramify_fail(lp,
                    "an event of type %s has the delay %lld ticks; a delay must not be negative",
                    model_event_name(lp->model, type).text, (long long)delay);
    if (time_add(lp->event.time, delay) == TIME_NEVER)
        ramify_fail(lp,
                    "an event of type %s has the delay %s, which overflows the clock; use a "
                    "shorter delay or fewer ticks per unit",
                    model_event_name(lp->model, type).text, model_time_text(model, delay).text);
    if (!delay && event_vtime(&lp->event).depth >= lp->model->settings.max_depth)
        ramify_fail(lp,
                    "a chain of zero-delay events has reached the limit of %u; give the event "
                    "of type %s a positive delay, or raise --max-depth",
                    lp->model->settings.max_depth, model_event_name(lp->model, type).text);
}

void send_check(ramify_lp *lp, ramify_time delay, int priority, int type, size_t size)
{
    check_header(lp, delay, priority, type, size);
}

/* The next event of the outbox, with its header filled in. No delay may be below `lookahead`. */
HOT struct event *post(ramify_lp *lp, ramify_id to, ramify_time delay, ramify_time lookahead,
                       int priority, int type, size_t size)
{
    const struct model *model = lp->model;
    check_header(lp, delay, priority, type, size);
    if (delay < lookahead)
        ramify_fail(lp,
                    "an event of type %s to another LP has the delay %s, below the declared "
                    "lookahead of %s; lengthen the delay or declare a smaller lookahead",
                    model_event_name(lp->model, type).text, model_time_text(model, delay).text,
                    model_time_text(model, lookahead).text);
    if (lp->head.sends / OUTBOX_PAGE > lp->pages.count)
        *APPEND(&lp->pages) = memory_resize(NULL, sizeof lp->outbox);
    lp->unusual |= lp->head.sends >= OUTBOX_PAGE;
    struct event *event = outbox_at(lp, lp->head.sends++);
    lp->posted.sends = lp->head.sends;
    lp->posted.run = (uint32_t)*lp->fast_runs;
    fill(lp, event, to, delay, priority, type, 0);
    if (!delay)
        event->origin = -(event_vtime(&lp->event).depth + 1);
    return event;
}

static ramify_time lookahead_to(ramify_lp *lp, ramify_id to, int type)
{
    if (to >= lp->head.lps)
        ramify_fail(lp, "an event of type %s goes to LP %u, but the LPs are 0 to %u",
                    model_event_name(lp->model, type).text, to, lp->head.lps - 1);
    if (to == lp->event.to)
        return 0;
    if (!model_needs_links(lp->model))
        return lp->model->lookahead;
    ramify_time lookahead = links_lookahead(lp->links, lp->event.to, to);
    if (lookahead < 0 && lp->role != ROLE_FINISH)
        ramify_fail(lp,
                    "an event of type %s goes to LP %u, to which this LP has no link; declare "
                    "one with ramify_link()",
                    model_event_name(lp->model, type).text, to);
    return lookahead;
}

/* What the handler gets for the payload of its latest send: a loan, if it is guarded. */
static void *hand_out(ramify_lp *lp, enum region_kind kind, char *payload, size_t size, int type)
{
    if (LIKELY(!lp->lender))
        return payload;
    return lender_lend(lp->lender,
                       (struct region){kind, true, payload, size, .number = lp->head.sends,
                                       .type = type, .model = lp->model});
}

__attribute__((noinline)) static void *send_checked(ramify_lp *lp, ramify_id to, ramify_time delay,
                                                    int priority, int type, size_t size)
{
    struct event *event = post(lp, to, delay, lookahead_to(lp, to, type), priority, type, size);
    if (to != lp->event.to && delay < lp->smallest_delay) {
        lp->smallest_delay = delay;
        if (!model_needs_links(lp->model))
            lp->head.unchecked_delay = delay;
    }
    return hand_out(lp, REGION_SENT, event_attach(lp->pool, event, size), size, type);
}

HOT void *send_unchecked(ramify_lp *lp, ramify_id to, ramify_time delay, int priority, int type,
                         size_t size)
{
    struct event *event = &lp->outbox[lp->head.sends++];
    fill(lp, event, to, delay, priority, type, size);
    return &event->payload;
}

/* A missing link reads as -1, which no delay reaches as an unsigned number. */
__attribute__((noinline)) static void *send_by_link(ramify_lp *lp, ramify_id to, ramify_time delay,
                                                    int priority, int type, size_t size)
{
    if (to == lp->event.to ||
        (delay >= lp->smallest_delay &&
         (uint64_t)delay >= (uint64_t)links_lookahead(lp->links, lp->event.to, to)))
        return send_unchecked(lp, to, delay, priority, type, size);
    return send_checked(lp, to, delay, priority, type, size);
}

void *ramify_send_ticks(ramify_lp *lp, ramify_id to, ramify_time delay, int priority, int type,
                        size_t size)
{
    if (UNLIKELY(delay <= 0 || (uint64_t)lp->event.time + (uint64_t)delay >= TIME_NEVER ||
                 to >= lp->head.lps || (unsigned)type >= RAMIFY_MAX_TYPES || size > INLINE_BYTES ||
                 priority != (int16_t)priority || lp->head.sends >= lp->head.quick_sends))
        return send_checked(lp, to, delay, priority, type, size);
    if (delay < lp->head.unchecked_delay)
        return send_by_link(lp, to, delay, priority, type, size);
    return send_unchecked(lp, to, delay, priority, type, size);
}

ramify_time send_delay(ramify_lp *lp, double units, int type)
{
    ramify_time ticks = ticks_from_units(lp->model->ticks_per_unit, units);
    if (ticks < 0 && units > 0 && isfinite(units))
        ramify_fail(lp,
                    "an event of type %s has the delay %g, which overflows the clock; use a "
                    "shorter delay or fewer ticks per unit",
                    model_event_name(lp->model, type).text, units);
    if (ticks < 0)
        ramify_fail(lp,
                    "an event of type %s has the delay %g; a delay must be finite and not "
                    "negative",
                    model_event_name(lp->model, type).text, units);
    if (model_is_below_a_tick(lp->model, units))
        handler_warn(lp, WARN_SHORT_DELAY, units);
    return ticks;
}

ramify_time ramify_ticks(ramify_lp *lp, double units)
{
    ramify_time ticks = ticks_from_units(lp->model->ticks_per_unit, units);
    if (ticks < 0)
        ramify_fail(lp,
                    "%g units cannot be given in ticks; a time must be finite, not negative, "
                    "and below 2^63 ticks",
                    units);
    if (model_is_below_a_tick(lp->model, units))
        handler_warn(lp, WARN_SHORT_TIME, units);
    return ticks;
}

void *ramify_send_odd(ramify_lp *lp, ramify_id to, double delay, int type, size_t size)
{
    return send_checked(lp, to, send_delay(lp, delay, type), 0, type, size);
}

void *handler_publish(ramify_lp *lp, const void *header, double delay, int type, size_t size)
{
    ramify_time ticks = send_delay(lp, delay, type);
    struct event *event = post(lp, lp->event.to, ticks, lp->model->lookahead, 0, type, size);
    lp->smallest_delay = MIN(lp->smallest_delay, ticks);
    lp->unusual = true;
    event->form = FORM_PUBLISHED;
    char *payload = event_attach(lp->pool, event, PUBLICATION_BYTES + size);
    memcpy(payload, header, PUBLICATION_BYTES);
    return hand_out(lp, REGION_PUBLISHED, payload + PUBLICATION_BYTES, size, type);
}

/* The slot may still hold an earlier handler's event, whose payload must not be freed again. Only
 * post() gives an event a payload that has to be freed, so any other last send is just forgotten.
 */
void handler_drop_unfinished_send(ramify_lp *lp)
{
    if (lp->head.sends &&
        (lp->posted.sends != lp->head.sends || lp->posted.run != (uint32_t)*lp->fast_runs))
        lp->head.sends--;
}

extern inline void *ramify_send(ramify_lp *lp, ramify_id to, double delay, int type, size_t size);
