/* A process is one heap block: this header, and then its variables. The library uses only the
 * public interface, so all that it knows is LP state.
 *
 * A process that is not running is in at most one line: that of the thing it waits for, or the LP's
 * line of ready ones. Whatever it waited for is handed over when it is woken, so nobody can take it
 * meanwhile. Things are known by their offsets in the LP's state, which are never 0. */
#ifndef KERNEL_PROCESS_PROCESS_H
#define KERNEL_PROCESS_PROCESS_H

#include "kernel/ramify_process.h"

enum wait { WAIT_NONE, WAIT_TIME, WAIT_UNITS, WAIT_ITEM, WAIT_ROOM, WAIT_SIGNAL };

struct holding {
    uint32_t resource, units;
};

enum { NEAR_HOLDINGS = 2 }; /* so that most processes need no second block */

struct process {
    uint64_t sealed_id; /* see process_id() */
    ramify_time since;  /* when its wait began */
    ramify_handle previous, next;
    uint32_t timer;  /* its number, or 0 */
    uint32_t line;   /* that it waits in, or 0 */
    uint32_t amount; /* the units that it waits for, or the item's offset in its variables */
    int32_t priority;
    uint32_t size; /* of its variables */
    uint32_t interrupts;
    uint16_t routine, place;
    uint16_t wait, outcome;
    /* By the time of their first unit. Those past `near` are in `far`. */
    uint32_t holdings;
    ramify_vector far;
    struct holding near[NEAR_HOLDINGS];
};

_Static_assert(sizeof(struct process) % 8 == 0, "the variables are aligned");

/* An id is the block's handle, and above it a number from the moment of the start. The block holds
 * it scrambled, so that a model's list of ids cannot pass for a process that has ended. */
#define PROCESS_SEAL UINT64_C(0xb5ad4eceda1ce2a9)

static inline ramify_process process_id(const struct process *process)
{
    return process->sealed_id ^ PROCESS_SEAL;
}

static inline ramify_handle process_handle(const struct process *process)
{
    return (ramify_handle)process_id(process);
}

/* Opens the header for writing. */
static inline struct process *process_open(ramify_lp *lp, ramify_handle handle)
{
    return ramify_write(lp, handle, 0, sizeof(struct process));
}

static inline struct process *process_of_turn(const struct ramify_turn *turn)
{
    return (struct process *)turn->variables - 1;
}

/* The resource whose line lies at this offset. */
static inline uint32_t resource_of_line(uint32_t line)
{
    return line - (uint32_t)offsetof(ramify_resource, waiting);
}

/* The offset of something in the LP's state. Fails the handler if it lies elsewhere. */
static inline uint32_t process_locate(const struct ramify_turn *turn, const void *thing,
                                      size_t size)
{
    uintptr_t offset = (uintptr_t)thing - (uintptr_t)turn->state;
    if (offset >= turn->state_size || size > turn->state_size - offset)
        ramify_fail(turn->lp,
                    "the process %s uses a resource, store or signal that is not in the LP's "
                    "state; make it a field of the state",
                    turn->name);
    return (uint32_t)offset;
}

/* What every wait starts with. Returns false if an earlier interrupt has ended it. */
static inline bool process_may_wait(struct ramify_turn *turn, double timeout)
{
    struct process *process = process_of_turn(turn);
    if (!(timeout >= 0))
        ramify_fail(turn->lp,
                    "the process %s waits for a time of %g; give 0 or more, or RAMIFY_FOREVER",
                    turn->name, timeout);
    turn->outcome = process->interrupts ? RAMIFY_INTERRUPTED : RAMIFY_DONE;
    process->interrupts -= process->interrupts > 0;
    return turn->outcome == RAMIFY_DONE;
}

/* NULL unless the block is a process. */
const struct process *process_find(ramify_lp *lp, ramify_handle handle);

#endif
