#include "kernel/process/resource.h"

#include "kernel/process/wait.h"

static struct holding *edit_holding(ramify_lp *lp, struct process *process, uint32_t index)
{
    return index < NEAR_HOLDINGS ? &process->near[index]
                                 : ramify_vector_edit(lp, &process->far, index - NEAR_HOLDINGS);
}

/* The index of the process's holding of a resource, or the number of its holdings. */
static inline uint32_t find_holding(ramify_lp *lp, const struct process *process, uint32_t resource)
{
    uint32_t index = 0;
    while (index < process->holdings && resource_holding(lp, process, index).resource != resource)
        index++;
    return index;
}

static inline void remove_holding(ramify_lp *lp, struct process *process, uint32_t index)
{
    for (process->holdings--; index < process->holdings; index++) {
        struct holding next = resource_holding(lp, process, index + 1);
        *edit_holding(lp, process, index) = next;
    }
    if (index < NEAR_HOLDINGS)
        process->near[index] = (struct holding){0};
    else
        ramify_vector_pop(lp, &process->far, NULL);
}

static ramify_resource *resource_at(void *state, uint32_t resource)
{
    return (ramify_resource *)((char *)state + resource);
}

static bool has_free(const ramify_resource *resource, uint32_t units)
{
    return resource->in_use + units <= resource->capacity;
}

static inline void hand_over(ramify_lp *lp, void *state, struct process *process,
                             struct holding more)
{
    uint32_t index = find_holding(lp, process, more.resource);
    if (index == process->holdings && process->holdings++ >= NEAR_HOLDINGS)
        ramify_vector_push(lp, &process->far, sizeof more);
    struct holding *holding = edit_holding(lp, process, index);
    *holding = (struct holding){more.resource, holding->units + more.units};
    resource_at(state, more.resource)->in_use += more.units;
}

WAIT_INLINE void serve(ramify_lp *lp, void *state, uint32_t resource)
{
    const ramify_resource *served = resource_at(state, resource);
    while (served->waiting.count && has_free(served, 1)) {
        struct process *first = process_open(lp, served->waiting.first);
        if (!has_free(served, first->amount))
            return;
        hand_over(lp, state, first, (struct holding){resource, first->amount});
        process_wake(lp, state, first, RAMIFY_DONE);
    }
}

void resource_serve(ramify_lp *lp, void *state, uint32_t resource)
{
    serve(lp, state, resource);
}

WAIT_INLINE void give_back(ramify_lp *lp, void *state, struct process *process, uint32_t index,
                           uint32_t units)
{
    struct holding *holding = edit_holding(lp, process, index);
    uint32_t resource = holding->resource;
    if (!(holding->units -= units))
        remove_holding(lp, process, index);
    resource_at(state, resource)->in_use -= units;
    serve(lp, state, resource);
}

void resource_release_all(ramify_lp *lp, void *state, struct process *process)
{
    for (uint32_t i = process->holdings; i--;)
        give_back(lp, state, process, i, resource_holding(lp, process, i).units);
}

static bool is_first_in_line(ramify_lp *lp, const ramify_line *line, int priority)
{
    return !line->count ||
           priority < ((const struct process *)ramify_read(lp, line->first))->priority;
}

bool ramify_wait_for_units(struct ramify_turn *turn, int place, ramify_resource *resource,
                           int units, int priority, double timeout)
{
    struct process *process = process_of_turn(turn);
    struct holding wanted = {process_locate(turn, resource, sizeof *resource), (uint32_t)units};
    if (units < 1)
        ramify_fail(turn->lp, "the process %s asks for %d units of a resource; ask for 1 or more",
                    turn->name, units);
    if (!process_may_wait(turn, timeout))
        return false;
    if (has_free(resource, wanted.units) &&
        is_first_in_line(turn->lp, &resource->waiting, priority)) {
        hand_over(turn->lp, turn->state, process, wanted);
        return false;
    }
    process->amount = wanted.units;
    process->priority = priority;
    return process_wait(turn, place, WAIT_UNITS, &resource->waiting, timeout);
}

void ramify_release_units(struct ramify_turn *turn, ramify_resource *resource, int units,
                          const char *name)
{
    ramify_lp *lp = turn->lp;
    struct process *process = process_of_turn(turn);
    uint32_t index = find_holding(lp, process, process_locate(turn, resource, sizeof *resource));
    uint32_t held = index < process->holdings ? resource_holding(lp, process, index).units : 0;
    if (units < 1 || (uint32_t)units > held)
        ramify_fail(lp,
                    "the process %s releases %d of %s, but holds %u; release each unit once, and "
                    "only if RAMIFY_ACQUIRE() had the outcome RAMIFY_DONE",
                    turn->name, units, name + (*name == '&'), held);
    give_back(lp, turn->state, process, index, (uint32_t)units);
}

void ramify_set_capacity(ramify_lp *lp, void *state, ramify_resource *resource, int capacity)
{
    uintptr_t offset = (uintptr_t)resource - (uintptr_t)state;
    if (capacity < 0)
        ramify_fail(lp, "a resource was given the capacity %d; give 0 or more", capacity);
    if (resource->waiting.count && offset >= RAMIFY_MAX_BYTES)
        ramify_fail(lp, "ramify_set_capacity() was given a copy of a resource; pass the state's");
    ((ramify_processes *)state)->disturbed |= ramify_now_ticks(lp) > 0;
    resource->capacity = (uint32_t)capacity;
    if (resource->waiting.count)
        resource_serve(lp, state, (uint32_t)offset);
}
