/* Running an LP's processes. One event runs all that are ready or become so, each up to its next
 * wait, so handing over a resource or starting a process costs no event. */
#include "kernel/process/naming.h"
#include "kernel/process/resource.h"
#include "kernel/process/stuck.h"
#include "kernel/process/wait.h"

static void check_routine(ramify_lp *lp, const ramify_routine *routines, int index)
{
    for (int i = 0; i <= index; i++)
        if (!routines[i].name)
            ramify_fail(lp,
                        "a process was started with the routine %d, but there are only %d; add "
                        "it to the routines",
                        index, i);
}

/* Leaves room for the frames of ramify_soil_stack(), so that all the function's locals start as
 * rubbish. */
__attribute__((noinline)) static void call_lower_down(const ramify_routine *routine,
                                                      struct ramify_turn *turn)
{
    enum { CLEAN_BYTES = 256 };
    char gap[CLEAN_BYTES];
    routine->function(turn);
    __asm__ volatile("" : : "r"(gap) : "memory");
}

static inline void run(ramify_lp *lp, ramify_processes *all, const ramify_routine *routines,
                       struct process *process)
{
    ramify_note_task(lp, &naming_scheduler, routines, naming_task(process));
    if (!process->place)
        check_routine(lp, routines, process->routine);
    const ramify_routine *routine = &routines[process->routine];
    struct ramify_turn turn = {lp,
                               all,
                               process + 1,
                               routine->name,
                               .size = process->size,
                               .place = process->place,
                               .outcome = (ramify_outcome)process->outcome};
    process->outcome = RAMIFY_DONE;
    process->place = 0;
    if (ramify_soil_stack(lp))
        call_lower_down(routine, &turn);
    else
        routine->function(&turn);
    if (process->place)
        return;
    if (process->holdings)
        resource_release_all(lp, all, process);
    ramify_free(lp, process_handle(process));
    all->count--;
}

/* One that leaves a resource's line may have kept those behind it from free units. */
static void cut_short(ramify_lp *lp, void *state, struct process *process, ramify_outcome outcome)
{
    uint32_t resource = process->wait == WAIT_UNITS ? resource_of_line(process->line) : 0;
    process_wake(lp, state, process, outcome);
    if (resource)
        resource_serve(lp, state, resource);
}

/* A timer's value is the size of the process's variables, above its handle. This returns the
 * process if it is to run at once, which spares most events the line of ready ones. */
static struct process *time_up(ramify_lp *lp, ramify_processes *all, uint64_t value)
{
    struct process *process =
        ramify_write(lp, (ramify_handle)value, 0, sizeof *process + (value >> 32));
    process->timer = 0;
    all->timed--;
    if (process->wait == WAIT_TIME && !all->ready.count) {
        process->since = process->wait = WAIT_NONE;
        return process;
    }
    cut_short(lp, all, process, process->wait == WAIT_TIME ? RAMIFY_DONE : RAMIFY_TIMED_OUT);
    return NULL;
}

void ramify_interrupt(ramify_lp *lp, void *state, ramify_process process)
{
    if (!ramify_is_alive(lp, process))
        ramify_fail(lp, "ramify_interrupt() was given a process that has ended, or is not this "
                        "LP's; ask ramify_is_alive() first");
    struct process *target = process_open(lp, (ramify_handle)process);
    ((ramify_processes *)state)->disturbed = true;
    if (target->wait)
        cut_short(lp, state, target, RAMIFY_INTERRUPTED);
    else
        target->interrupts++;
}

void ramify_run_processes(ramify_lp *lp, void *state, const ramify_event *event,
                          const ramify_routine *routines,
                          void (*receive)(ramify_lp *, void *, const ramify_event *))
{
    ramify_processes *all = state;
    bool is_ours = event->type == RAMIFY_PROCESS_EVENT;
    if (is_ours && (event->sender != ramify_self(lp) || event->size != sizeof(uint64_t)))
        ramify_fail(lp, "the event type %d is the processes' own; send another", event->type);
    if (!is_ours && !receive)
        ramify_fail(lp, "no function takes this event; pass one to ramify_run_processes()");
    all->dispatching = true;
    struct process *next = NULL;
    if (!is_ours)
        receive(lp, state, event);
    else if (*(const uint64_t *)event->payload)
        next = time_up(lp, all, *(const uint64_t *)event->payload);
    for (; next || all->ready.count; next = NULL)
        run(lp, all, routines, next ? next : process_next_ready(lp, all));
    all->dispatching = false;
    ramify_note_task(lp, NULL, NULL, 0);
    if (!receive && !all->timed)
        stuck_report_any(lp, state, routines, "no process of the LP waits for a time");
}

void ramify_cannot_go_on(const struct ramify_turn *turn, size_t size)
{
    naming_give_up(turn);
    if (size != turn->size)
        ramify_fail(turn->lp,
                    "the variables of the process %s take %zu bytes, but it was started with "
                    "%zu; pass their size to ramify_start()",
                    turn->name, size, turn->size);
    ramify_fail(turn->lp,
                "the process %s cannot go on after its wait number %d, which stands inside a "
                "switch or is gone since the checkpoint; use if and else, or the binary that saved",
                turn->name, (int)(turn->place % RAMIFY_ASKING_));
}
