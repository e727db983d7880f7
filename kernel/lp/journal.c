#include "kernel/lp/journal.h"

#include "kernel/run/kernel.h"
#include "kernel/sync/route.h"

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

void journal_member(struct buffer *journal, enum step_kind kind, const struct member *member)
{
    if (journal)
        *(struct member *)journal_add(journal, kind, sizeof *member) = *member;
}

void journal_word(struct buffer *journal, enum step_kind kind, uint64_t word)
{
    *(uint64_t *)journal_add(journal, kind, sizeof word) = word;
}

/* Moves `*end` back to the start of the step that ends there. */
static enum step_kind step_back(const char **end)
{
    uint64_t trailer;
    memcpy(&trailer, *end - sizeof trailer, sizeof trailer);
    *end -= sizeof trailer + (trailer >> 8);
    return (enum step_kind)(trailer & 0xff);
}

static void undo_membership(struct rank *rank, struct physical_lp *lp, enum step_kind kind,
                            const struct member *was)
{
    struct family *family = family_open(rank, lp);
    if (kind == DID_REMOVE) {
        family_add(rank, lp, was->self, was->set);
    } else if (kind == DID_RELABEL) {
        family_find(family, was->self)->set = was->set;
    } else {
        family_remove(family, family_find(family, was->self));
        virtual_destroy(rank, was->self);
    }
}

static void undo_send(struct rank *rank, const void *header)
{
    struct event sent = {0};
    memcpy(&sent, header, SENT_HEADER);
    struct event anti = event_anti(&sent);
    rank->counters[COUNT_ANTI_MESSAGES]++;
    route_event(rank, &anti);
    route_audit(rank, &anti);
}

static void undo_step(struct rank *rank, struct physical_lp *lp, enum step_kind kind,
                      const void *step)
{
    const struct written *written = step;
    const struct replaced *replaced = step;
    switch (kind) {
    case DID_SEND:
        undo_send(rank, step);
        break;
    case DID_TAKE:
        pending_push(&rank->pending, step);
        break;
    case DID_WRITE:
        memcpy(written->address, written->bytes, written->size);
        break;
    case DID_REPLACE:
        block_destroy(&rank->pool, heap_exchange(&rank->pool, &replaced->self->heap,
                                                 replaced->handle, replaced->old));
        break;
    case DID_RELABEL:
    case DID_ADD:
    case DID_REMOVE:
        undo_membership(rank, lp, kind, step);
        break;
    case DID_COUNT:
        totals_tally(&rank->totals, (set_id) * (const uint64_t *)step)->events--;
        rank->counters[COUNT_ROLLED_BACK]++;
        break;
    case DID_END:
        endings_retract(&rank->endings, *(const uint64_t *)step);
        break;
    case DID_EFFECT:
        break;
    }
}

void journal_undo(struct rank *rank, struct physical_lp *lp, const char *begin, const char *end)
{
    while (end != begin) {
        enum step_kind kind = step_back(&end);
        undo_step(rank, lp, kind, end);
    }
}

void journal_commit(struct rank *rank, const char *begin, const char *end)
{
    while (end != begin) {
        enum step_kind kind = step_back(&end);
        const void *step = end;
        if (kind == DID_TAKE)
            event_release(&rank->pool, step);
        else if (kind == DID_REPLACE)
            block_destroy(&rank->pool, ((const struct replaced *)step)->old);
        else if (kind == DID_REMOVE)
            virtual_destroy(rank, ((const struct member *)step)->self);
        else if (kind == DID_EFFECT)
            totals_commit(rank, step);
    }
}
