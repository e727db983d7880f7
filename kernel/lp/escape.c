/* Leaving a handler before it returns: on a failure, a drop or a misused loan. */
#include "kernel/lp/handler.h"

void ramify_call_in_handler(ramify_lp *lp, void (*body)(void *context), void *context,
                            ramify_unwind *unwind)
{
    unwinder_call(&lp->unwinder, body, context, unwind);
}

static void begin_leaving(ramify_lp *lp)
{
    if (unwinder_is_leaving(&lp->unwinder))
        return;
    lp->leaving = (struct leaving){lp->effects.size, lp->samples.size, lp->set, lp->provisional};
    lp->provisional = true; /* so that further samples can be taken back */
}

/* The state is half changed and the sends half filled in, so neither may be used. The sends last
 * until now, since a destructor may still write to a payload. */
static void jump(void *owner)
{
    ramify_lp *lp = owner;
    lp->effects.size = lp->leaving.effects;
    lp->samples.size = lp->leaving.samples;
    lp->set = lp->leaving.set;
    lp->provisional = lp->leaving.provisional;
    for (; lp->head.sends; lp->head.sends--)
        event_release(lp->pool, outbox_at(lp, lp->head.sends - 1));
    lp->self->failed = true;
    lp->tasks.running = 0;
    _longjmp(*lp->escape, 1);
}

void handler_leave(ramify_lp *lp)
{
    begin_leaving(lp);
    unwinder_leave(&lp->unwinder, jump, lp);
}

void handler_leave_at_once(ramify_lp *lp)
{
    begin_leaving(lp);
    unwinder_jump(&lp->unwinder, jump, lp);
}
