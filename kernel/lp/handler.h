/* Running one handler. What it sends and reports stays in its context until it returns, so that the
 * caller can label it with scenarios, journal it, compare it or throw it away. */
#ifndef KERNEL_LP_HANDLER_H
#define KERNEL_LP_HANDLER_H

#include <setjmp.h>

#include "kernel/base/console.h"
#include "kernel/base/unwinder.h"
#include "kernel/event/sample.h"
#include "kernel/lp/lender.h"
#include "kernel/lp/tasks.h"
#include "kernel/lp/virtual.h"
#include "kernel/model/links.h"

enum role { ROLE_INIT, ROLE_EVENT, ROLE_FINISH };

/* The outbox grows by pages, so that pointers to inline payloads stay valid. */
enum { OUTBOX_PAGE = 64 };

/* Sees every handler that runs through handler_call(). */
struct observer {
    void *owner;
    /* Optional: stands in for an event's handler, and must call it. */
    void (*enter)(void *owner, event_handler *handler, ramify_lp *lp, void *state,
                  const ramify_event *event);
    /* Comes once the handler has returned or failed, and may add effects and samples to its own. */
    void (*after)(void *owner, ramify_lp *lp, const struct virtual_lp *self);
};

struct ramify_lp {
    struct ramify_lp_head head;
    ramify_event view;       /* what the handler sees of `event` */
    struct event event;      /* for init and finish, a stand-in with the LP and the time */
    struct virtual_lp *self; /* NULL outside a handler */
    struct buffer *journal;  /* NULL if nothing has to be undone */
    set_id set;              /* the scenarios in which it runs; a question may narrow them */
    bool speculative;
    bool unusual;     /* there is more to pass on than the outbox's first page */
    bool provisional; /* within handler_call(): what it does may yet be narrowed or discarded */
    enum role role;
    uint32_t outputs; /* records and log lines so far */
    uint16_t questions;
    struct buffer effects, line;
    struct buffer samples; /* only while it is provisional */
    struct sample_queue *sample_queue;
    const struct model *model;
    const struct links *links;
    struct pool *pool;
    struct console *console;
    size_t memory_cap;
    bool checks;                /* --check */
    ramify_time smallest_delay; /* of the events between two LPs so far */
    struct event outbox[OUTBOX_PAGE];
    struct {
        struct event **items;
        size_t count, capacity;
    } pages;
    jmp_buf *escape;       /* where a handler that fails comes out */
    struct lender *lender; /* NULL unless handlers are guarded */
    struct unwinder unwinder;
    /* How things stood when the kernel began to leave the handler. */
    struct leaving {
        size_t effects, samples;
        set_id set;
        bool provisional;
    } leaving;
    struct observer observer;
    bool is_watched;          /* there is a lender or an observer */
    const struct vtime *safe; /* an earlier event cannot be rolled back */
    /* The latest send that the kernel wrote itself: the count of sends that it made, and the value
     * of `*fast_runs`, which tells the handlers of the fast path apart. */
    struct {
        uint32_t sends, run;
    } posted;
    const uint64_t *fast_runs;
    uint64_t crashes;  /* those that were contained, whether or not they were rolled back */
    bool is_postponed; /* the handler of `postponed` was given up, and its failure must be undone */
    struct event postponed;
    enum pass pass; /* of a guarded handler */
    struct {
        bool changed;
        bool are_unexpected;   /* the event loop looks at `changed` only if it is `unusual` too */
        uint32_t steps;        /* in the journal, until `journalled` takes over */
        struct map journalled; /* by number */
    } timers;
    struct tasks tasks;
    /* The inline ramify_number() serves so many parameters, which end before the first watched. */
    unsigned unwatched;
    struct parameter_watch {
        ramify_time unread_from; /* just after the latest read that was seen, or 0 */
        ramify_time until;       /* it is watched while `unread_from` is before this */
    } * watches;                 /* by parameter; NULL if none has been watched */
};

HOT struct event *outbox_at(ramify_lp *lp, uint32_t index)
{
    if (LIKELY(index < OUTBOX_PAGE))
        return &lp->outbox[index];
    return &lp->pages.items[index / OUTBOX_PAGE - 1][index % OUTBOX_PAGE];
}

/* Sets the event for the next run, and the scenarios in which it runs. */
HOT void handler_take(ramify_lp *lp, const struct event *event, set_id set)
{
    lp->event = *event;
    lp->set = set;
}

/* The running handler goes on in these scenarios only. */
HOT void handler_narrow(ramify_lp *lp, set_id set)
{
    lp->set = set;
}

/* Whether the running event may yet be rolled back. */
static inline bool handler_is_speculating(const ramify_lp *lp)
{
    return lp->speculative && lp->journal && !vtime_before(event_vtime(&lp->event), *lp->safe);
}

/* Due before each handler, unless `*fast_runs` has risen since the last. */
HOT void handler_forget_posted(ramify_lp *lp)
{
    lp->posted.sends = 0;
}

/* Sets the parameters' values. With NULL, the handler has to ask for each. */
HOT void handler_use_numbers(ramify_lp *lp, const double *numbers)
{
    lp->head.numbers = numbers;
    lp->head.number_count = numbers ? lp->unwatched : 0;
}

HOT void handler_enter(ramify_lp *lp, struct virtual_lp *self)
{
    lp->self = self;
    lp->head.now = lp->event.time;
    lp->head.self = lp->event.to;
    lp->head.random = &self->random;
    lp->head.ordinal = &self->ordinal;
}

/* Fills in `lp->view`, and brings the LP to the time of the event. */
HOT void handler_show_event(ramify_lp *lp, struct virtual_lp *self)
{
    const struct event *event = &lp->event;
    lp->view = (ramify_event){event->sender, event->type, event->form, &event->payload};
    if (UNLIKELY(event->form > INLINE_BYTES)) {
        size_t hidden = event->form & FORM_PUBLISHED ? PUBLICATION_BYTES : 0;
        lp->view.size = event->payload.blob->size - hidden;
        lp->view.payload = event->payload.blob->bytes + hidden;
    }
    virtual_advance(self, event->time);
}

HOT void handler_enter_event(ramify_lp *lp, event_handler *handle, struct virtual_lp *self)
{
    handler_show_event(lp, self);
    handler_enter(lp, self);
    CODE_EXIT(handle(lp, self->state, &lp->view));
}

/* Calls the type's handler for `lp->role`, if it has one. */
HOT void handler_dispatch(ramify_lp *lp, const ramify_type *type, void *state,
                          const ramify_event *event)
{
    if (lp->role == ROLE_EVENT && UNLIKELY(lp->observer.enter))
        lp->observer.enter(lp->observer.owner, type->event, lp, state, event);
    else if (lp->role == ROLE_EVENT)
        CODE_EXIT(type->event(lp, state, event));
    else if (lp->role == ROLE_INIT && type->init)
        CODE_EXIT(type->init(lp, state));
    else if (lp->role == ROLE_FINISH && type->finish)
        CODE_EXIT(type->finish(lp, state));
}

/* The caller sets `model`, `links`, `pool`, `console`, `sample_queue`, `memory_cap`, `checks`,
 * `lender`, `safe` and `fast_runs` first. */
void handler_init(ramify_lp *lp);
void handler_release(ramify_lp *lp);
void handler_set_role(ramify_lp *lp, enum role role);
/* Notes the reads of a parameter, up to the first from this time on. */
void handler_watch_parameter(ramify_lp *lp, int parameter, ramify_time from);
/* Whether a handler has read it from that time on, even one that was rolled back. */
bool handler_has_read(const ramify_lp *lp, int parameter, ramify_time from);
/* Runs the handler for `lp->role`, and returns even if it fails. Changes to the heap go into
 * `journal`, unless that is NULL. */
void handler_attempt(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal);
/* The same, but guarded if there is a lender, twice under --check, and shown to any observer. */
void handler_call(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal);
/* Marks the running LP as failed, forgets its sends, and leaves its handler through `lp->escape`.
 * The second is for a signal handler, and runs no destructors. */
_Noreturn void handler_leave(ramify_lp *lp);
_Noreturn void handler_leave_at_once(ramify_lp *lp);
/* Forgets what the handler sent and reported. */
void handler_discard(ramify_lp *lp);
/* The same, except for its questions: those have split the scenario, and tell in which branch the
 * handler failed. */
void handler_keep_only_questions(ramify_lp *lp);
/* After a signal, which may have come in the middle of the inline ramify_send(). */
void handler_drop_unfinished_send(ramify_lp *lp);

/* Lends a guarded handler a container's item, which lies at `offset` in `item.handle`. */
void *handler_lend_item(ramify_lp *lp, struct region item, size_t offset);
/* Declares that the handler's pointers into this block are no longer valid. */
HOT void handler_expire(ramify_lp *lp, ramify_handle handle)
{
    if (UNLIKELY(lp->lender))
        lender_recall(lp->lender, handle);
}

/* Sends a publication with a header of PUBLICATION_BYTES, and returns its payload behind that. */
void *handler_publish(ramify_lp *lp, const void *header, double delay, int type, size_t size);
/* Reports a doubtful value. The run tells the user of the earliest committed one of each topic. */
void handler_warn(ramify_lp *lp, enum warning_topic topic, double value);
/* From now on a misused random draw on this thread is a warning of `lp`'s handler; NULL ends it. */
void handler_watch_draws(ramify_lp *lp);
/* Counts a question of the running handler, and logs it unless `key` is NULL. */
void handler_note_question(ramify_lp *lp, const uint64_t *key);
/* Leaves the handler and ends the run if `size` bytes of `what` could never fit in --memory. */
void handler_check_room(ramify_lp *lp, size_t size, const char *what);
/* Adds an effect of the running handler, with `size` zeroed bytes. */
struct effect *effect_add(ramify_lp *lp, enum effect_kind kind, size_t size);
/* Fails the scenarios of `lp->set` at this LP, from outside its handler. Its state stays usable. */
void handler_note_failure(ramify_lp *lp, const struct virtual_lp *self, const char *message);
/* The same for a fault that shows after the handler's run. It names the tasks that ran. */
void handler_note_verdict(ramify_lp *lp, const struct virtual_lp *self, const char *message);
/* These fail the running handler's scenarios. */
void handler_note_crash(ramify_lp *lp, int signal);
void handler_note_postponement(ramify_lp *lp);

#endif
