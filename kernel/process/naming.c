#include "kernel/process/naming.h"

#include <setjmp.h>

/* Only the routine's function knows where its waits stand. When it is asked, it runs none of the
 * model's lines, so the turn's state is free to hold the way back. */
const char *naming_wait(const ramify_routine *routines, uint64_t task)
{
    jmp_buf back;
    if (setjmp(back))
        return NULL;
    struct ramify_turn question = {
        .state = &back, .size = task >> 32, .place = RAMIFY_ASKING_ + (uint16_t)(task >> 16)};
    routines[(uint16_t)task].function(&question);
    return question.where;
}

void naming_give_up(const struct ramify_turn *turn)
{
    if (turn->place >= RAMIFY_ASKING_)
        longjmp(*(jmp_buf *)turn->state, 1);
}

static const char *name_task(const void *table, uint64_t task, const char **wait)
{
    const ramify_routine *routines = table;
    for (int i = 0; i <= (uint16_t)task; i++)
        if (!routines[i].name)
            return NULL;
    if ((uint16_t)(task >> 16))
        *wait = naming_wait(routines, task);
    return routines[(uint16_t)task].name;
}

/* Processes that are ready go before the one whose time is up. */
static uint64_t next_task(ramify_lp *lp, const void *state, const ramify_event *event)
{
    const ramify_processes *all = state;
    if (event->type != RAMIFY_PROCESS_EVENT || event->size != sizeof(uint64_t))
        return 0;
    ramify_handle woken = (ramify_handle) * (const uint64_t *)event->payload;
    const struct process *process = process_find(lp, all->ready.count ? all->ready.first : woken);
    return process ? naming_task(process) : 0;
}

const ramify_scheduler naming_scheduler = {"process", name_task, next_task};
