/* Invariant: the header at `written` is zero. A writer clears the header after its message before
 * it publishes its own, so the reader can poll the next header alone and never meets stale bytes
 * there. An empty poll thus reads one cached line, and a short message moves one line. */
#include "kernel/transport/inbox.h"

#include <string.h>

enum { LINES = INBOX_BYTES / INBOX_LINE, HEADER = offsetof(struct inbox_line, bytes) };

_Static_assert(ATOMIC_INT_LOCK_FREE == 2, "only lock-free atomics work between processes");

static unsigned lines_for(size_t size)
{
    return (unsigned)((HEADER + size + INBOX_LINE - 1) / INBOX_LINE);
}

static unsigned char *bytes_at(struct inbox *inbox, unsigned position)
{
    return (unsigned char *)inbox->lines + position % LINES * INBOX_LINE + HEADER;
}

/* Whether all lines up to and including the one at `end` are free. */
static bool has_room(struct inbox *inbox, unsigned end)
{
    if (end - inbox->freed_seen >= LINES)
        inbox->freed_seen = atomic_load_explicit(&inbox->freed, memory_order_acquire);
    return end - inbox->freed_seen < LINES;
}

static bool pass_lock(struct inbox *inbox, int from, int to)
{
    int expected = from + 1;
    return atomic_compare_exchange_strong_explicit(&inbox->writer, &expected, to + 1,
                                                   memory_order_acquire, memory_order_relaxed);
}

bool inbox_put(struct inbox *inbox, int from, const void *data, size_t size)
{
    if (!pass_lock(inbox, -1, from))
        return false;
    unsigned start = inbox->written, end = start + lines_for(size);
    bool room = has_room(inbox, end);
    if (room) {
        struct inbox_line *header = &inbox->lines[start % LINES];
        atomic_store_explicit(&inbox->lines[end % LINES].size, 0, memory_order_relaxed);
        memcpy(bytes_at(inbox, start), data, size);
        header->from = from;
        atomic_store_explicit(&header->size, (unsigned)size, memory_order_release);
        atomic_signal_fence(memory_order_seq_cst); /* inbox_evict() relies on this order */
        inbox->written = end;
    }
    atomic_store_explicit(&inbox->writer, 0, memory_order_release);
    return room;
}

int inbox_writer(const struct inbox *inbox)
{
    return atomic_load_explicit(&inbox->writer, memory_order_relaxed) - 1;
}

void inbox_evict(struct inbox *inbox, int dead, int rank)
{
    if (!pass_lock(inbox, dead, rank))
        return;
    unsigned size = atomic_load(&inbox->lines[inbox->written % LINES].size);
    inbox->written += size ? lines_for(size) : 0;
    atomic_store_explicit(&inbox->writer, 0, memory_order_release);
}

bool inbox_take(struct inbox *inbox, struct message *message)
{
    unsigned start = inbox->read;
    if (atomic_load_explicit(&inbox->freed, memory_order_relaxed) != start)
        atomic_store_explicit(&inbox->freed, start, memory_order_release);
    struct inbox_line *header = &inbox->lines[start % LINES];
    unsigned size = atomic_load_explicit(&header->size, memory_order_acquire);
    if (!size)
        return false;
    message->from = header->from;
    message->size = size;
    message->data = bytes_at(inbox, start);
    inbox->read = start + lines_for(size);
    return true;
}
