#include "kernel/lp/journal.h"

#include <string.h>

/* The history's offsets have 32 bits. This leaves room for what is added without a check. */
#define MOST_JOURNAL_BYTES (UINT64_C(7) << 29)

struct written {
    void *address;
    size_t size;
    char bytes[];
};

struct replaced {
    struct virtual_lp *self;
    struct blob *old;
    ramify_handle handle;
};

struct timed {
    struct virtual_lp *self;
    uint32_t number;
    bool was_set;
    struct event old;
};

void journal_check_room(const struct buffer *journal, size_t more)
{
    if (LIKELY(journal->size + more <= MOST_JOURNAL_BYTES))
        return;
    memory_give_up("events that may be undone have saved over 3.5 GiB at once; open less with "
                   "ramify_write(), or use --sync=cmb");
}

void journal_bytes(struct buffer *journal, void *address, size_t size)
{
    journal_check_room(journal, size);
    struct written *step = journal_add(journal, DID_WRITE, sizeof *step + align8(size));
    step->address = address;
    step->size = size;
    memcpy(step->bytes, address, size);
}

void journal_block(struct buffer *journal, struct virtual_lp *self, ramify_handle handle,
                   struct blob *old)
{
    struct replaced *step = journal_add(journal, DID_REPLACE, sizeof *step);
    *step = (struct replaced){self, old, handle};
}

void journal_timer(struct buffer *journal, struct virtual_lp *self, uint32_t number)
{
    const struct event *old = agenda_find(heap_timers(self->heap), number);
    journal_check_room(journal, sizeof(struct timed));
    struct timed *step = journal_add(journal, DID_TIME, sizeof *step);
    *step = (struct timed){self, number, old != NULL, old ? *old : (struct event){0}};
}

void journal_word(struct buffer *journal, enum step_kind kind, uint64_t word)
{
    *(uint64_t *)journal_add(journal, kind, sizeof word) = word;
}

void journal_undo_step(struct pool *pool, enum step_kind kind, const void *step)
{
    const struct written *written = step;
    const struct replaced *replaced = step;
    const struct timed *timed = step;
    if (kind == DID_WRITE)
        memcpy(written->address, written->bytes, written->size);
    else if (kind == DID_REPLACE)
        blob_destroy(pool,
                     heap_exchange(pool, &replaced->self->heap, replaced->handle, replaced->old));
    else if (kind == DID_TIME)
        agenda_put(pool, &timed->self->heap->timers, timed->number,
                   timed->was_set ? &timed->old : NULL);
}

void journal_commit_block(struct pool *pool, const void *step)
{
    blob_destroy(pool, ((const struct replaced *)step)->old);
}
