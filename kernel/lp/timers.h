/* A timer is an event that an LP keeps for itself, with its heap, until it is due. So it is rolled
 * back, cloned, moved and saved with the LP, and cancelling it leaves nothing behind: it was never
 * sent, and has taken neither a heap handle nor a place in the LP's order of sends. */
#ifndef KERNEL_LP_TIMERS_H
#define KERNEL_LP_TIMERS_H

#include "kernel/lp/handler.h"
#include "kernel/lp/journal.h"

/* A timer's ordinal is this plus its number. No LP sends so many events in one tick. */
#define TIMER_ORDINAL ((uint32_t)RAMIFY_MAX_TIMER + 1)

static inline bool event_is_timer(const struct event *event)
{
    return event->ordinal >= TIMER_ORDINAL;
}

static inline uint32_t timer_number(const struct event *timer)
{
    return timer->ordinal - TIMER_ORDINAL;
}

static inline const struct agenda *timers_of(const struct virtual_lp *self)
{
    return heap_timers(self->heap);
}

/* Removes the LP's first timer, as when it goes off. `journal` may be NULL. */
HOT void timers_pop(struct pool *pool, struct virtual_lp *self, struct buffer *journal)
{
    if (journal)
        journal_timer(journal, self, self->heap->timers->items->name);
    agenda_pop(pool, &self->heap->timers);
}

/* Cancels all the timers of an LP whose handler has just run. */
void timers_clear(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal);

/* After a handler has changed a timer, and before the next one runs. */
static inline void timers_end_handler(ramify_lp *lp)
{
    lp->timers.changed = false;
    if (!lp->timers.steps)
        return;
    if (UNLIKELY(lp->timers.journalled.capacity))
        map_release(&lp->timers.journalled);
    lp->timers.steps = 0;
}

#endif
