#include "kernel/lp/guarded.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/poison.h"

enum { STACK_RUBBISH = 16384 }; /* bytes; more than most handlers' frames */

static _Thread_local const ramify_lp *running;

/* AddressSanitizer's own report says only that the address is poisoned. */
static void explain_report(const void *address)
{
    const ramify_lp *lp = running;
    char *fault = lp ? lender_explain(lp->lender, address) : NULL;
    if (fault)
        fprintf(stderr, "ramify-%s: error: LP %u (%s) at time %s: %s\n", lp->model->declared->name,
                lp->event.to, lp->model->declared->types[lp->self->type].name,
                model_time_text(lp->model, lp->event.time).text, fault);
    free(fault);
}

struct lender *guarded_lender(bool checks)
{
    const char *wanted = getenv("RAMIFY_GUARDS");
    if (!checks && (!poison_is_watched() || (wanted && strcmp(wanted, "no") == 0)))
        return NULL;
    poison_on_report(explain_report);
    return lender_create();
}

/* Makes a handler's uninitialised bytes differ between the two runs of --check. A sanitizer's red
 * zone above the array would leave clean just the part of the stack that the handler uses. */
__attribute__((noinline, no_sanitize_address)) static void soil_stack(enum pass pass)
{
    char rubbish[STACK_RUBBISH];
    memset(rubbish, pass == PASS_FIRST ? 0xa5 : 0x5a, sizeof rubbish);
    __asm__ volatile("" : : "r"(rubbish) : "memory");
}

bool ramify_soil_stack(ramify_lp *lp)
{
    if (UNLIKELY(lp->checks))
        soil_stack(lp->pass);
    return lp->checks;
}

static void *lend(ramify_lp *lp, enum region_kind kind, const void *home, size_t size,
                  bool writable)
{
    return lender_lend(lp->lender,
                       (struct region){kind, writable, .home = (char *)home, .size = size});
}

__attribute__((noinline)) static void call_on_loans(ramify_lp *lp, struct virtual_lp *self,
                                                    enum pass pass)
{
    const ramify_type *type = &lp->model->declared->types[self->type];
    const ramify_event *event = NULL;
    handler_enter(lp, self);
    lp->head.quick_sends = 0; /* the inline ramify_send() would hand out the outbox itself */
    lp->head.random = lend(lp, REGION_STREAM, &self->random, sizeof self->random, true);
    void *state = lend(lp, REGION_STATE, self->state, type->state_size, lp->role != ROLE_FINISH);
    if (lp->role == ROLE_EVENT) {
        handler_show_event(lp, self);
        lp->view.payload = lend(lp, REGION_INCOMING, lp->view.payload, lp->view.size, false);
        event = lend(lp, REGION_EVENT, &lp->view, sizeof lp->view, false);
    }
    lp->pass = pass;
    ramify_soil_stack(lp);
    handler_dispatch(lp, type, state, event);
    /* A tail call would put the handler's frame above the rubbish. */
    __asm__ volatile("");
}

char *guarded_attempt(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal,
                      enum pass pass)
{
    jmp_buf escape, *outer = lp->escape;
    lp->escape = &escape;
    lp->journal = journal;
    lp->questions = 0;
    lp->tasks.ran_count = 0;
    running = lp;
    lender_begin(lp->lender, pass, handler_leave, lp);
    if (!_setjmp(escape))
        call_on_loans(lp, self, pass);
    running = NULL;
    lp->self = NULL;
    lp->escape = outer;
    return lender_end(lp->lender, !lp->head.sends);
}
