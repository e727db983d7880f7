/* A queue of messages in shared memory, with one reader and any number of writers. */
#ifndef KERNEL_TRANSPORT_INBOX_H
#define KERNEL_TRANSPORT_INBOX_H

#include <stdalign.h>
#include <stdatomic.h>

#include "kernel/transport/transport.h"

enum {
    INBOX_LINE = 64,                  /* bytes in a cache line */
    INBOX_ALIGNMENT = 2 * INBOX_LINE, /* CPUs fetch cache lines in pairs */
    INBOX_BYTES = 256 * 1024 /* four of the largest messages, yet small enough to stay in cache */
};

/* A message starts on a line, and its bytes run on from the header into the following lines. */
struct inbox_line {
    atomic_uint size; /* 0 until the message is whole */
    int from;
    unsigned char bytes[INBOX_LINE - 8];
};

/* All zeros is an empty inbox. Positions count lines, and wrap round. */
struct inbox {
    /* The writers' side. */
    alignas(INBOX_ALIGNMENT) atomic_int writer; /* 1 more than the rank that holds the lock, or 0 */
    unsigned written, freed_seen;
    /* The reader's side. Writers look at `freed` only when `freed_seen` leaves them no room. */
    alignas(INBOX_ALIGNMENT) atomic_uint freed;
    unsigned read;
    /* A message that starts near the end runs on into the spare lines, so it is in one piece. */
    alignas(INBOX_ALIGNMENT) struct inbox_line
        lines[(INBOX_BYTES + TRANSPORT_MESSAGE_BYTES) / INBOX_LINE];
};

/* False if the inbox is full, or another writer is at work. */
bool inbox_put(struct inbox *inbox, int from, const void *data, size_t size);
/* The rank that is writing, or -1. */
int inbox_writer(const struct inbox *inbox);
/* Takes the lock from a writer that has died with it. Its last message is whole or absent. */
void inbox_evict(struct inbox *inbox, int dead, int rank);
/* The message stays in place until the next call. */
bool inbox_take(struct inbox *inbox, struct message *message);

#endif
