/* Timers as a handler sees them. */
#include "kernel/lp/timers.h"

#include "kernel/lp/send.h"

/* A handler's first changes are journalled as they come, which is quicker than looking for repeats.
 * After so many, each timer is journalled once, so that the journal does not grow with the calls.
 */
enum { UNCHECKED_STEPS = 16 };

__attribute__((noinline)) static void journal_once(ramify_lp *lp, uint32_t number)
{
    if (lp->timers.steps < UNCHECKED_STEPS)
        lp->timers.steps++;
    else if (map_get(&lp->timers.journalled, number))
        return;
    else
        map_set(&lp->timers.journalled, number, 1);
    journal_timer(lp->journal, lp->self, number);
}

HOT void note_change(ramify_lp *lp)
{
    lp->timers.changed = true;
    lp->unusual |= lp->timers.are_unexpected;
}

HOT void change(ramify_lp *lp, uint32_t number, const struct event *timer)
{
    if (lp->journal)
        journal_once(lp, number);
    note_change(lp);
    agenda_put(lp->pool, heap_timers_place(lp->pool, &lp->self->heap), number, timer);
}

HOT void check_number(ramify_lp *lp, uint32_t number)
{
    if (UNLIKELY(lp->role == ROLE_FINISH))
        ramify_fail(lp, "a finish handler has no timers; use them in init or in an event");
    if (UNLIKELY(number > RAMIFY_MAX_TIMER))
        ramify_fail(lp, "the timer %u is not from 0 to %d; give it a smaller number", number,
                    RAMIFY_MAX_TIMER);
}

static const struct event *find_live(ramify_lp *lp, uint32_t number, const char *call)
{
    check_number(lp, number);
    const struct event *timer = agenda_find(timers_of(lp->self), number);
    if (!timer)
        ramify_fail(lp,
                    "%s() was given the stale timer %u, which has gone off, has been cancelled or "
                    "was never set; ask ramify_timer_is_set() first",
                    call, number);
    return timer;
}

HOT void fill(struct event *timer, const ramify_lp *lp, uint32_t number, ramify_time time,
              int64_t origin, int priority, int type, uint64_t value)
{
    event_fill(timer, time, origin, lp->event.to, lp->event.to, TIMER_ORDINAL + number,
               event_kind(priority, type, sizeof value), value);
}

HOT void set(ramify_lp *lp, uint32_t number, ramify_time time, int64_t origin, int priority,
             int type, uint64_t value)
{
    struct event timer;
    fill(&timer, lp, number, time, origin, priority, type, value);
    change(lp, number, &timer);
}

void ramify_set_timer_ticks(ramify_lp *lp, uint32_t timer, ramify_time delay, int priority,
                            int type, uint64_t value)
{
    ramify_time now = lp->event.time;
    check_number(lp, timer);
    send_check(lp, delay, priority, type, sizeof value);
    set(lp, timer, now + delay, delay ? now : -(event_vtime(&lp->event).depth + 1), priority, type,
        value);
}

__attribute__((noinline)) static void set_checked(ramify_lp *lp, uint32_t timer, double delay,
                                                  int type, uint64_t value)
{
    ramify_set_timer_ticks(lp, timer, send_delay(lp, delay, type), 0, type, value);
}

__attribute__((noinline)) static void set_generally(ramify_lp *lp, uint32_t number,
                                                    ramify_time time, int type, uint64_t value)
{
    set(lp, number, time, lp->event.time, 0, type, value);
}

/* The usual case makes no call, and so needs no stack frame. */
HOT void set_for_later(ramify_lp *lp, uint32_t number, ramify_time time, int type, uint64_t value)
{
    struct heap *heap = lp->self->heap;
    struct event *timer =
        heap && !lp->journal ? agenda_try_adding(heap->timers, number, time) : NULL;
    if (!timer) {
        set_generally(lp, number, time, type, value);
        return;
    }
    fill(timer, lp, number, time, lp->event.time, 0, type, value);
    note_change(lp);
}

void ramify_set_timer(ramify_lp *lp, uint32_t timer, double delay, int type, uint64_t value)
{
    double rounded = delay * lp->head.ticks_per_unit + 0.5;
    ramify_time now = lp->event.time;
    if (LIKELY(rounded >= 1.5 && rounded < 0x1p63 && (ramify_time)rounded < TIME_NEVER - now &&
               (unsigned)type < RAMIFY_MAX_TYPES && timer <= RAMIFY_MAX_TIMER &&
               lp->role != ROLE_FINISH))
        set_for_later(lp, timer, now + (ramify_time)rounded, type, value);
    else
        set_checked(lp, timer, delay, type, value);
}

void ramify_cancel_timer(ramify_lp *lp, uint32_t timer)
{
    find_live(lp, timer, "ramify_cancel_timer");
    change(lp, timer, NULL);
}

bool ramify_timer_is_set(ramify_lp *lp, uint32_t timer)
{
    check_number(lp, timer);
    return agenda_find(timers_of(lp->self), timer);
}

double ramify_timer_left(ramify_lp *lp, uint32_t timer)
{
    return model_units(lp->model, find_live(lp, timer, "ramify_timer_left")->time - lp->event.time);
}

void timers_clear(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal)
{
    while (agenda_count(timers_of(self))) {
        lp->timers.changed = true;
        timers_pop(lp->pool, self, journal);
    }
}
