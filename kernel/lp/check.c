/* --check: a handler that is a function of its state and event does the same on a copy of the state
 * at another address, and over a stack full of other rubbish. */
#include <stdlib.h>
#include <string.h>

#include "kernel/lp/handler.h"
#include "kernel/lp/journal.h"

enum { STACK_RUBBISH = 16384 };

__attribute__((noinline)) static void soil_stack(int pattern)
{
    char rubbish[STACK_RUBBISH];
    memset(rubbish, pattern, sizeof rubbish);
    __asm__ volatile("" : : "r"(rubbish) : "memory");
}

struct outcome {
    struct event_list sends;
    struct buffer effects;
};

static struct outcome take_outcome(ramify_lp *lp)
{
    struct outcome outcome = {.effects = lp->effects};
    for (uint32_t i = 0; i < lp->head.sends; i++)
        *APPEND(&outcome.sends) = *outbox_at(lp, i);
    lp->effects = (struct buffer){0};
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
                "byte %zu of the payload of an event of type %d differed; look for uninitialised "
                "padding (assign fields one by one), a pointer, or a global variable",
                first_difference(event_payload(a), event_payload(b), event_size(a)), a->type);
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
    return memory_format("its heap or random stream differed; %s", advice);
}

/* Undoing the journal must bring back the heap as it was. */
static char *check_journal(const ramify_lp *lp, struct virtual_lp *trial,
                           const struct buffer *journal, const struct heap *before)
{
    for (const char *end = journal->size ? journal->data + journal->size : NULL;
         end && end != journal->data;) {
        enum step_kind kind = journal_step_back(&end);
        journal_undo_step(lp->pool, kind, end);
    }
    if (heap_equal(trial->heap, before))
        return NULL;
    return memory_format("it changed heap bytes that it had not opened; call ramify_write() for "
                         "all that it changes");
}

static char *run_twice(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal)
{
    struct buffer trial_journal = {0};
    set_id set = lp->set;
    struct virtual_lp *trial = virtual_copy(lp->model, lp->pool, self);
    struct heap *before = heap_copy(lp->pool, self->heap);

    soil_stack(0xa5);
    handler_attempt(lp, trial, &trial_journal);
    struct outcome first = take_outcome(lp);

    lp->set = set;
    soil_stack(0x5a);
    handler_attempt(lp, self, journal);

    char *fault = compare_states(lp, trial, self);
    if (!fault)
        fault = compare_sends(lp, &first.sends);
    if (!fault && (first.effects.size != lp->effects.size ||
                   first_difference(first.effects.data, lp->effects.data, lp->effects.size) <
                       lp->effects.size))
        fault = memory_format("its records or log lines differed; look for a global variable");
    char *unopened = check_journal(lp, trial, &trial_journal, before);
    if (fault)
        free(unopened);

    event_list_release(lp->pool, &first.sends);
    buffer_release(&first.effects);
    buffer_release(&trial_journal);
    heap_destroy(lp->pool, before);
    virtual_destroy(lp->model, lp->pool, trial);
    return fault ? fault : unopened;
}

void handler_call(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal)
{
    if (!lp->checks || lp->model->declared->types[self->type].flags & RAMIFY_IRREVERSIBLE) {
        handler_attempt(lp, self, journal);
        return;
    }
    char *fault = run_twice(lp, self, journal);
    if (!fault)
        return;

    char *message = memory_format("--check: the handler is not repeatable: %s", fault);
    handler_discard(lp);
    handler_note_failure(lp, self, message);
    self->failed = true;
    free(message);
    free(fault);
}
