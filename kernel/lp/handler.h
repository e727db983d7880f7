/* Running one handler. What it sends and reports stays in its context until it returns, so that the
 * caller can label it with scenarios, journal it, compare it or throw it away. */
#ifndef KERNEL_LP_HANDLER_H
#define KERNEL_LP_HANDLER_H

#include <setjmp.h>

#include "kernel/lp/journal.h"
#include "kernel/result/effect.h"
#include "kernel/run/plan.h"

enum role { ROLE_INIT, ROLE_EVENT, ROLE_FINISH };

/* The outbox grows by pages, so that pointers to inline payloads stay valid. */
enum { OUTBOX_PAGE = 64 };

struct ramify_lp {
    struct ramify_lp_head head;
    ramify_event view;       /* what the handler sees of `event` */
    struct event event;      /* for init and finish, a stand-in with the LP and the time */
    struct virtual_lp *self; /* NULL outside a handler */
    struct buffer *journal;  /* NULL if nothing has to be undone */
    set_id set;              /* the scenarios in which it runs; a question may narrow them */
    bool speculative;
    bool unusual; /* there is more to pass on than the outbox's first page */
    enum role role;
    uint32_t outputs; /* records and log lines so far */
    uint16_t questions;
    struct buffer effects, line;
    struct rank *rank;
    ramify_time smallest_delay;
    struct event outbox[OUTBOX_PAGE];
    struct {
        struct event **items;
        size_t count, capacity;
    } pages;
    jmp_buf *escape; /* where a handler that fails comes out */
};

HOT struct event *outbox_at(ramify_lp *lp, uint32_t index)
{
    if (LIKELY(index < OUTBOX_PAGE))
        return &lp->outbox[index];
    return &lp->pages.items[index / OUTBOX_PAGE - 1][index % OUTBOX_PAGE];
}

HOT void virtual_advance(struct virtual_lp *self, ramify_time now)
{
    self->ordinal = self->clock == now ? self->ordinal : 0;
    self->clock = now;
}

HOT void handler_enter(ramify_lp *lp, struct virtual_lp *self)
{
    lp->self = self;
    lp->head.now = lp->event.time;
    lp->head.self = lp->event.to;
    lp->head.random = &self->random;
    lp->head.ordinal = &self->ordinal;
}

HOT void handler_enter_event(ramify_lp *lp, event_handler *handle, struct virtual_lp *self)
{
    const struct event *event = &lp->event;
    lp->view = (ramify_event){event->sender, event->type, event->form, &event->payload};
    if (UNLIKELY(event->form > INLINE_BYTES)) {
        size_t hidden = event->form & FORM_PUBLISHED ? PUBLICATION_BYTES : 0;
        lp->view.size = event->payload.blob->size - hidden;
        lp->view.payload = event->payload.blob->bytes + hidden;
    }
    virtual_advance(self, event->time);
    handler_enter(lp, self);
    handle(lp, self->state, &lp->view);
}

void handler_init(struct rank *rank);
void handler_release(struct rank *rank);
void handler_set_role(ramify_lp *lp, enum role role);

/* Runs the handler for `rank->handler.role`, and returns even if it fails. */
void handler_attempt(struct rank *rank, struct virtual_lp *self);
/* The same, but twice under --check. */
void handler_call(struct rank *rank, struct virtual_lp *self);
/* Forgets what the handler sent and reported. */
void handler_discard(ramify_lp *lp);

/* The next event of the outbox, with its header filled in, after the checks that all sends share.
 * `lookahead` is the least delay allowed. */
struct event *handler_post(ramify_lp *lp, ramify_id to, ramify_time delay, ramify_time lookahead,
                           int type, size_t size);
ramify_time handler_delay(ramify_lp *lp, double units, int type);

/* Adds an effect of the running handler, with `size` zeroed bytes. */
struct effect *effect_add(ramify_lp *lp, enum effect_kind kind, size_t size);
/* Leaves the handler and ends the run if `size` bytes of `what` could never fit in --memory. */
void handler_check_room(ramify_lp *lp, size_t size, const char *what);
/* Fails the running LP's scenarios without leaving the caller. */
void handler_note_failure(ramify_lp *lp, const char *message);

#endif
