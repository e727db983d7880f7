/* A journal lists what an event did, so that it can be undone, newest step first, or committed.
 *
 * A step may hold an address. Every later step that could free or move that memory is itself in a
 * journal, keeps the memory alive until it is committed, and is undone first. */
#ifndef KERNEL_LP_JOURNAL_H
#define KERNEL_LP_JOURNAL_H

#include <string.h>

#include "kernel/lp/virtual.h"

enum step_kind {
    DID_SEND,    /* an event's header */
    DID_TAKE,    /* an event that left the pending set */
    DID_WRITE,   /* an address and the bytes that were there */
    DID_REPLACE, /* a heap block */
    DID_TIME,    /* a timer as it was, or that it was not set */
    DID_RELABEL, /* a member's earlier set */
    DID_ADD,     /* a member */
    DID_REMOVE,  /* a member */
    DID_COUNT,   /* the set in which an event ran */
    DID_EFFECT,  /* an effect that waits for commit */
    DID_SAMPLE,  /* a sample that waits for commit */
    DID_END      /* the serial number of a tentative ending */
};

enum {
    SENT_HEADER = offsetof(struct event, payload),
    SEND_STEP_BYTES = SENT_HEADER + sizeof(uint64_t)
};

/* Room for a step of `size` bytes, a multiple of 8. Its kind and size follow it. */
HOT void *journal_add(struct buffer *journal, enum step_kind kind, size_t size)
{
    char *step = buffer_extend(journal, size + sizeof(uint64_t));
    uint64_t trailer = size << 8 | kind;
    memcpy(step + size, &trailer, sizeof trailer);
    return step;
}

HOT void journal_send(struct buffer *journal, const struct event *event)
{
    memcpy(journal_add(journal, DID_SEND, SENT_HEADER), event, SENT_HEADER);
}

void journal_bytes(struct buffer *journal, void *address, size_t size);
void journal_block(struct buffer *journal, struct virtual_lp *self, ramify_handle handle,
                   struct blob *old);
void journal_timer(struct buffer *journal, struct virtual_lp *self, uint32_t number);
void journal_word(struct buffer *journal, enum step_kind kind, uint64_t word);
/* Ends the process if the journal cannot take so much more. */
void journal_check_room(const struct buffer *journal, size_t more);

/* Moves `*end` back to the start of the step that ends there, and returns its kind. */
static inline enum step_kind journal_step_back(const char **end)
{
    uint64_t trailer;
    memcpy(&trailer, *end - sizeof trailer, sizeof trailer);
    *end -= sizeof trailer + (trailer >> 8);
    return (enum step_kind)(trailer & 0xff);
}

/* The first undoes a DID_WRITE, a DID_REPLACE or a DID_TIME, and the second commits a DID_REPLACE.
 * Other kinds are the engine's. */
void journal_undo_step(struct pool *pool, enum step_kind kind, const void *step);
void journal_commit_block(struct pool *pool, const void *step);

#endif
