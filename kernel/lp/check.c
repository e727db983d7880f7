/* --check: a handler that is a function of its state and event does the same when it runs again
 * with every region at another address, and over a stack full of other rubbish. */
#include <stdlib.h>
#include <string.h>

#include "kernel/lp/guarded.h"

struct outcome {
    struct event_list sends;
    struct buffer effects, samples;
};

static struct outcome take_outcome(ramify_lp *lp)
{
    struct outcome outcome = {.effects = lp->effects, .samples = lp->samples};
    for (uint32_t i = 0; i < lp->head.sends; i++)
        *APPEND(&outcome.sends) = *outbox_at(lp, i);
    lp->effects = lp->samples = (struct buffer){0};
    lp->head.sends = lp->outputs = 0;
    return outcome;
}

static size_t first_difference(const char *a, const char *b, size_t size)
{
    size_t at = 0;
    while (at < size && a[at] == b[at])
        at++;
    return at;
}

static bool same_bytes(const struct buffer *a, const struct buffer *b)
{
    return a->size == b->size && first_difference(a->data, b->data, a->size) == a->size;
}

static char *compare_sends(ramify_lp *lp, const struct event_list *first)
{
    static const char *const advice = "look for a global or static variable, or a clock";
    if (first->count != lp->head.sends)
        return memory_format("it sent %zu events and then %u; %s", first->count, lp->head.sends,
                             advice);
    for (uint32_t i = 0; i < lp->head.sends; i++) {
        const struct event *a = &first->items[i], *b = outbox_at(lp, i);
        if (!event_same_key(a, b) || a->type != b->type || event_size(a) != event_size(b))
            return memory_format("its send number %u differed in destination, delay or kind; %s",
                                 i + 1, advice);
        if (!event_same_content(a, b))
            return memory_format(
                "byte %zu of the payload of an event of type %s differed; look for uninitialised "
                "padding (assign fields one by one), a pointer, or a global variable",
                first_difference(event_payload(a), event_payload(b), event_size(a)),
                model_event_name(lp->model, a->type).text);
    }
    return NULL;
}

static char *compare_states(const ramify_lp *lp, const struct virtual_lp *a,
                            const struct virtual_lp *b)
{
    static const char *const advice = "look for a pointer kept in state (use a handle or an "
                                      "index), a global variable, or uninitialised padding";
    if (virtual_equal(lp->model, a, b))
        return NULL;
    size_t size = lp->model->types[a->type].state_bytes;
    size_t at = first_difference(a->state, b->state, size);
    if (at < size)
        return memory_format("byte %zu of its state differed; %s", at, advice);
    return memory_format("its heap, timers or random stream differed; %s", advice);
}

static char *compare_runs(ramify_lp *lp, const struct virtual_lp *trial,
                          const struct virtual_lp *self, const struct outcome *first)
{
    char *difference = compare_states(lp, trial, self);
    if (!difference)
        difference = compare_sends(lp, &first->sends);
    if (!difference && !same_bytes(&first->effects, &lp->effects))
        difference = memory_format("its records or log lines differed; look for a global variable");
    if (!difference && !same_bytes(&first->samples, &lp->samples))
        difference = memory_format("what it measured differed; look for a global variable");
    if (!difference)
        return NULL;
    char *fault =
        memory_format("the handler is not repeatable: %s, or a read outside a region", difference);
    free(difference);
    return fault;
}

static char *run_twice(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal)
{
    set_id set = lp->set;
    uint64_t crashes = lp->crashes;
    struct virtual_lp *trial = virtual_copy(lp->model, lp->pool, self);
    char *fault = guarded_attempt(lp, trial, NULL, PASS_FIRST);
    if (fault) {
        /* The engine knows a straggler by the LP's clock, even if the LP has failed. */
        virtual_advance(self, trial->clock);
    } else {
        struct outcome first = take_outcome(lp);
        lp->set = set;
        fault = guarded_attempt(lp, self, journal, PASS_SECOND);
        /* Two runs that overflow the stack need not get equally far. */
        if (!fault && lp->crashes != crashes + 2)
            fault = compare_runs(lp, trial, self, &first);
        event_list_release(lp->pool, &first.sends);
        buffer_release(&first.effects);
        buffer_release(&first.samples);
    }
    virtual_destroy(lp->model, lp->pool, trial);
    return fault;
}

static void call_guarded(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal)
{
    bool repeats =
        lp->checks && !(lp->model->declared->types[self->type].flags & RAMIFY_IRREVERSIBLE);
    char *fault =
        repeats ? run_twice(lp, self, journal) : guarded_attempt(lp, self, journal, PASS_SECOND);
    if (!fault)
        return;
    char *message = memory_format("%s%s", lp->checks ? "--check: " : "", fault);
    handler_keep_only_questions(lp);
    handler_note_verdict(lp, self, message);
    self->failed = true;
    free(message);
    free(fault);
}

__attribute__((noinline)) static void call_watched(ramify_lp *lp, struct virtual_lp *self,
                                                   struct buffer *journal)
{
    if (lp->lender)
        call_guarded(lp, self, journal);
    else
        handler_attempt(lp, self, journal);
    if (lp->observer.after)
        lp->observer.after(lp->observer.owner, lp, self);
}

void handler_call(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal)
{
    lp->provisional = true;
    if (UNLIKELY(lp->is_watched))
        call_watched(lp, self, journal);
    else
        handler_attempt(lp, self, journal);
    lp->provisional = false;
}
