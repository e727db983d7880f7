/* Waiting and waking. These steps are short, and a process takes them at every turn, so a call
 * would cost about as much as the step itself. */
#ifndef KERNEL_PROCESS_WAIT_H
#define KERNEL_PROCESS_WAIT_H

#include "kernel/process/process.h"

#define WAIT_INLINE static inline __attribute__((always_inline))

/* The library's first timer runs the ready processes. The others each end a wait. */
enum { READY_TIMER = RAMIFY_FIRST_PROCESS_TIMER, INSTANT_BITS = 29 };

/* ---- Lines, which are linked both ways so that any process leaves at no cost ---------------- */

/* The first process with a higher `priority` than this, or 0. The search goes in from both ends, so
 * it is short for an urgent few among many, and for the many. */
WAIT_INLINE ramify_handle line_place_for(ramify_lp *lp, const ramify_line *line, int priority)
{
    for (ramify_handle front = line->first, back = line->last; back;) {
        const struct process *late = ramify_read(lp, back);
        if (late->priority <= priority)
            return late->next;
        const struct process *early = ramify_read(lp, front);
        if (early->priority > priority)
            return front;
        front = early->next;
        back = late->previous;
    }
    return 0;
}

/* Puts the process before `next`, or last if that is 0. */
WAIT_INLINE void line_join(ramify_lp *lp, ramify_line *line, struct process *process,
                           ramify_handle next)
{
    ramify_handle *before = next ? &process_open(lp, next)->previous : &line->last;
    ramify_handle *after = *before ? &process_open(lp, *before)->next : &line->first;
    process->previous = *before;
    process->next = next;
    *before = *after = process_handle(process);
    line->count++;
}

WAIT_INLINE void line_leave(ramify_lp *lp, ramify_line *line, struct process *process)
{
    *(process->next ? &process_open(lp, process->next)->previous : &line->last) = process->previous;
    *(process->previous ? &process_open(lp, process->previous)->next : &line->first) =
        process->next;
    process->previous = process->next = 0;
    line->count--;
}

/* ---- Processes ------------------------------------------------------------------------------ */

/* Numbers rise within an instant, so timers that tie go off in the order in which they were set.
 * Each instant starts at a scattered number of its own. One running count would do too, but it
 * would keep clones apart for ever. */
WAIT_INLINE uint32_t next_number(ramify_lp *lp, ramify_processes *all)
{
    ramify_time now = ramify_now_ticks(lp);
    all->turn = all->instant == now ? all->turn + 1 : 1;
    all->instant = now;
    uint64_t scattered = (uint64_t)now * UINT64_C(0x9e3779b97f4a7c15);
    return READY_TIMER + (uint32_t)(scattered >> (64 - INSTANT_BITS)) + all->turn;
}

WAIT_INLINE void make_ready(ramify_lp *lp, ramify_processes *all, struct process *process)
{
    if (!all->dispatching && !all->ready.count)
        ramify_set_timer(lp, READY_TIMER, 0, RAMIFY_PROCESS_EVENT, 0);
    line_join(lp, &all->ready, process, 0);
}

/* Takes the first ready process from its line, and opens it with its variables. */
WAIT_INLINE struct process *process_next_ready(ramify_lp *lp, ramify_processes *all)
{
    ramify_handle handle = all->ready.first;
    struct process *process = process_open(lp, handle);
    line_leave(lp, &all->ready, process);
    ramify_write(lp, handle, sizeof *process, process->size);
    return process;
}

/* Leaves the running process waiting, in `line` unless that is NULL, by the `priority` in its
 * header. Returns false if the wait has timed out at once. */
WAIT_INLINE bool process_wait(struct ramify_turn *turn, int place, enum wait wait,
                              ramify_line *line, double timeout)
{
    ramify_lp *lp = turn->lp;
    ramify_processes *all = turn->state;
    struct process *process = process_of_turn(turn);
    if (line && timeout == 0) {
        process->amount = process->priority = 0;
        turn->outcome = RAMIFY_TIMED_OUT;
        return false;
    }
    process->place = (uint16_t)place;
    process->wait = (uint16_t)wait;
    process->since = ramify_now_ticks(lp);
    if (line) {
        process->line = process_locate(turn, line, sizeof *line);
        line_join(lp, line, process, line_place_for(lp, line, process->priority));
    }
    if (timeout < RAMIFY_FOREVER) {
        do
            process->timer = next_number(lp, all);
        while (ramify_timer_is_set(lp, process->timer));
        ramify_set_timer(lp, process->timer, timeout, RAMIFY_PROCESS_EVENT,
                         (uint64_t)process->size << 32 | process_handle(process));
        all->timed++;
    }
    return true;
}

/* Ends a wait, and makes the process ready. */
WAIT_INLINE void process_wake(ramify_lp *lp, void *state, struct process *process,
                              ramify_outcome outcome)
{
    ramify_processes *all = state;
    if (process->timer) {
        ramify_cancel_timer(lp, process->timer);
        all->timed--;
    }
    if (process->line)
        line_leave(lp, (ramify_line *)((char *)state + process->line), process);
    process->since = process->timer = process->line = process->amount = process->priority = 0;
    process->wait = WAIT_NONE;
    process->outcome = (uint16_t)outcome;
    make_ready(lp, all, process);
}

#endif
