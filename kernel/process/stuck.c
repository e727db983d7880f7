#include "kernel/process/stuck.h"

#include <stdlib.h>

#include "kernel/process/naming.h"
#include "kernel/process/resource.h"

/* Goes through the LP's processes by their handles. All zeros is the start. */
struct census {
    ramify_handle handle;
    uint32_t seen;
};

/* The next process that waits with no timeout and is not meant to, or NULL. */
static const struct process *next_untimed(ramify_lp *lp, const ramify_processes *all,
                                          const ramify_routine *routines, struct census *census)
{
    while (census->seen < all->count) {
        const struct process *process = process_find(lp, ++census->handle);
        census->seen += process != NULL;
        if (process && process->wait && !process->timer &&
            !(routines[process->routine].flags & RAMIFY_MAY_IDLE))
            return process;
    }
    return NULL;
}

static const ramify_resource *wanted_by(const void *state, const struct process *process)
{
    return (const void *)((const char *)state + resource_of_line(process->line));
}

static RAMIFY_NORETURN void report(ramify_lp *lp, const void *state, const ramify_routine *routines,
                                   const struct process *process, const char *reason)
{
    static const char *const things[] = {[WAIT_TIME] = "an interrupt",
                                         [WAIT_UNITS] = "a resource",
                                         [WAIT_ITEM] = "an item of a store",
                                         [WAIT_ROOM] = "room in a store",
                                         [WAIT_SIGNAL] = "a signal"};
    const ramify_routine *routine = &routines[process->routine];
    const char *where = naming_wait(routines, naming_task(process));
    bool too_many =
        process->wait == WAIT_UNITS && process->amount > wanted_by(state, process)->capacity;
    ramify_fail(lp,
                "the process %s can never wake: it has waited for %s at %s since time %.15g, and "
                "%s; %s, give the wait a timeout, or give the routine the flag RAMIFY_MAY_IDLE",
                routine->name, things[process->wait], where ? where : "a wait that is gone",
                (double)process->since / (double)ramify_ticks(lp, 1), reason,
                too_many ? "raise the resource's capacity with ramify_set_capacity()"
                         : "see that it gets what it waits for");
}

void stuck_report_any(ramify_lp *lp, const void *state, const ramify_routine *routines,
                      const char *reason)
{
    const struct process *process = next_untimed(lp, state, routines, &(struct census){0});
    if (process)
        report(lp, state, routines, process, reason);
}

/* Processes that hold units while they wait for more, and the units that they hold together. */
struct suspects {
    const struct process **items;
    size_t count;
    uint32_t *held; /* by the resource's offset */
    size_t offsets;
};

static void count_holdings(ramify_lp *lp, struct suspects *suspects, const struct process *process,
                           int sign)
{
    for (uint32_t i = 0; i < process->holdings; i++) {
        struct holding holding = resource_holding(lp, process, i);
        if (holding.resource < suspects->offsets)
            suspects->held[holding.resource] += (uint32_t)sign * holding.units;
    }
}

/* Clears each suspect that would be served if all but the suspects gave their units back, until
 * those that are left wait for each other. */
static void clear_suspects(ramify_lp *lp, const void *state, struct suspects *suspects)
{
    for (size_t i = 0; i < suspects->count; i++)
        count_holdings(lp, suspects, suspects->items[i], 1);
    for (size_t before = 0; before != suspects->count;) {
        before = suspects->count;
        for (size_t i = before; i--;) {
            const struct process *process = suspects->items[i];
            uint32_t held = suspects->held[resource_of_line(process->line)];
            if (held && held + process->amount > wanted_by(state, process)->capacity)
                continue;
            count_holdings(lp, suspects, process, -1);
            suspects->items[i] = suspects->items[--suspects->count];
        }
    }
}

static const struct process *find_deadlock(ramify_lp *lp, const ramify_processes *all,
                                           const ramify_routine *routines)
{
    struct suspects suspects = {.items = calloc(all->count + 1, sizeof(void *))};
    struct census census = {0};
    for (const struct process *process;
         suspects.items && (process = next_untimed(lp, all, routines, &census));)
        if (process->wait == WAIT_UNITS && process->holdings) {
            suspects.items[suspects.count++] = process;
            suspects.offsets = process->line > suspects.offsets ? process->line : suspects.offsets;
        }
    suspects.held = calloc(suspects.offsets + 1, sizeof *suspects.held);
    bool has_memory = suspects.items && suspects.held;
    if (has_memory)
        clear_suspects(lp, all, &suspects);
    const struct process *deadlocked = suspects.count ? suspects.items[0] : NULL;
    free(suspects.items);
    free(suspects.held);
    if (!has_memory)
        ramify_fail(lp, "out of memory while looking for a deadlock");
    return deadlocked;
}

/* An interrupt or a higher capacity could still end a deadlock, so an LP that has had either is
 * given the benefit of the doubt. */
void ramify_check_processes(ramify_lp *lp, const void *state, const ramify_routine *routines)
{
    const ramify_processes *all = state;
    const struct process *deadlocked = all->disturbed ? NULL : find_deadlock(lp, all, routines);
    if (deadlocked)
        report(lp, state, routines, deadlocked,
               "the units are held by processes that wait for each other, or by itself");
    if (isinf(ramify_now(lp)))
        stuck_report_any(lp, state, routines, "no event is left");
}
