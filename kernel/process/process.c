/* Starting, waiting and waking. */
#include "kernel/process/process.h"

/* The library's first timer runs the ready processes. The others each end a wait. */
enum { READY_TIMER = RAMIFY_FIRST_PROCESS_TIMER, INSTANT_BITS = 29 };

/* ---- Lines, which are linked both ways so that any process leaves at no cost ---------------- */

/* The first process with a higher `priority` than this, or 0. The search goes in from both ends, so
 * it is short for an urgent few among many, and for the many. */
static inline ramify_handle line_place_for(ramify_lp *lp, const ramify_line *line, int priority)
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
static inline void line_join(ramify_lp *lp, ramify_line *line, struct process *process,
                             ramify_handle next)
{
    ramify_handle *before = next ? &process_open(lp, next)->previous : &line->last;
    ramify_handle *after = *before ? &process_open(lp, *before)->next : &line->first;
    process->previous = *before;
    process->next = next;
    *before = *after = process_handle(process);
    line->count++;
}

static inline void line_leave(ramify_lp *lp, ramify_line *line, struct process *process)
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
static inline uint32_t next_number(ramify_lp *lp, ramify_processes *all)
{
    ramify_time now = ramify_now_ticks(lp);
    all->turn = all->instant == now ? all->turn + 1 : 1;
    all->instant = now;
    uint64_t scattered = (uint64_t)now * UINT64_C(0x9e3779b97f4a7c15);
    return READY_TIMER + (uint32_t)(scattered >> (64 - INSTANT_BITS)) + all->turn;
}

static inline void make_ready(ramify_lp *lp, ramify_processes *all, struct process *process)
{
    if (!all->dispatching && !all->ready.count)
        ramify_set_timer(lp, READY_TIMER, 0, RAMIFY_PROCESS_EVENT, 0);
    line_join(lp, &all->ready, process, 0);
}

struct process *process_next_ready(ramify_lp *lp, ramify_processes *all)
{
    struct process *process = process_open(lp, all->ready.first);
    line_leave(lp, &all->ready, process);
    ramify_write(lp, process_handle(process), sizeof *process, process->size);
    return process;
}

void *ramify_start(ramify_lp *lp, void *state, int routine, size_t size)
{
    ramify_processes *all = state;
    if (routine < 0 || routine > UINT16_MAX || size > RAMIFY_MAX_BYTES)
        ramify_fail(lp,
                    "ramify_start() was given the routine %d and %zu bytes; pass an index into "
                    "the routines, and the size of the variables",
                    routine, size);
    size = size ? size : sizeof(ramify_nothing);
    ramify_handle handle = ramify_alloc(lp, sizeof(struct process) + size);
    struct process *process = ramify_write(lp, handle, 0, sizeof(struct process) + size);
    process->sealed_id = ((uint64_t)next_number(lp, all) << 32 | handle) ^ PROCESS_SEAL;
    process->routine = (uint16_t)routine;
    process->size = (uint32_t)size;
    all->count++;
    make_ready(lp, all, process);
    return process + 1;
}

ramify_process ramify_process_of(const void *variables)
{
    return process_id((const struct process *)variables - 1);
}

const struct process *process_find(ramify_lp *lp, ramify_handle handle)
{
    if (!ramify_is_allocated(lp, handle) || ramify_size(lp, handle) <= sizeof(struct process))
        return NULL;
    const struct process *process = ramify_read(lp, handle);
    bool is_one = process_handle(process) == handle &&
                  ramify_size(lp, handle) == sizeof *process + process->size;
    return is_one ? process : NULL;
}

bool ramify_is_alive(ramify_lp *lp, ramify_process process)
{
    const struct process *found = process_find(lp, (ramify_handle)process);
    return found && process_id(found) == process;
}

static inline __attribute__((always_inline)) bool
begin_wait(struct ramify_turn *turn, int place, enum wait wait, ramify_line *line, double timeout)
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

bool process_wait(struct ramify_turn *turn, int place, enum wait wait, ramify_line *line,
                  double timeout)
{
    return begin_wait(turn, place, wait, line, timeout);
}

void process_wake(ramify_lp *lp, void *state, struct process *process, ramify_outcome outcome)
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

bool ramify_wait_for_time(struct ramify_turn *turn, int place, double delay)
{
    return process_may_wait(turn, delay) && begin_wait(turn, place, WAIT_TIME, NULL, delay);
}

bool ramify_wait_for_signal(struct ramify_turn *turn, int place, ramify_signal *signal,
                            double timeout)
{
    return process_may_wait(turn, timeout) &&
           process_wait(turn, place, WAIT_SIGNAL, &signal->waiting, timeout);
}

void ramify_notify(ramify_lp *lp, void *state, ramify_signal *signal)
{
    while (signal->waiting.count)
        process_wake(lp, state, process_open(lp, signal->waiting.first), RAMIFY_DONE);
}
