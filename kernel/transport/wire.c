/* Order: MPI matches a sender's messages in the order sent, to receives in the order posted. The
 * receives form a ring that is read and posted again in that same order, so each pair stays FIFO
 * even when a later, shorter message completes first.
 *
 * Back-pressure: an eager send completes while its message still waits in the receiver's memory.
 * So after each INSTALMENT of traffic to a peer, one send is synchronous. It completes only once it
 * is matched, as all before it then are, and until then the whole instalment counts as unread. */
#include "kernel/transport/wire.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/transport/host.h"

enum {
    TAG = 1,
    RING = 8,
    /* The extra bytes keep the buffers' first lines out of each other's cache sets. */
    RING_STRIDE = TRANSPORT_MESSAGE_BYTES + 512,
    SMALL_BUFFER = 4096,
    MESSAGE_OVERHEAD = 512, /* roughly what MPI holds for a waiting message, beside its bytes */
    INSTALMENT = 128 * 1024,
    UNREAD_LIMIT = 16 * INSTALMENT,
    FIRST_SWEEP = 8,
    MOST_SPARES = 32
};

struct buffer {
    struct buffer *next;
    uint32_t size, weight;
    unsigned char bytes[];
};

struct spares {
    struct buffer *first;
    int count;
};

struct wire {
    MPI_Comm comm;

    MPI_Request receives[RING];
    unsigned char *ring;
    int head;
    bool lent; /* the caller still reads the buffer at `head` */
    uint64_t received;

    MPI_Request *sends;
    struct buffer **buffers; /* by index in `sends` */
    int *finished;           /* scratch for MPI_Testsome() */
    MPI_Status *statuses;    /* likewise; GCC warns about MPICH's MPI_STATUSES_IGNORE */
    int send_count, send_capacity, sweep_at;
    struct spares spares[2]; /* small, large */

    uint64_t unread;
    uint64_t *sent;       /* messages, by peer */
    uint32_t *instalment; /* weight since the last synchronous send, by peer */
};

struct wire *wire_open(MPI_Comm world)
{
    int size;
    MPI_Comm_size(world, &size);
    struct wire *wire = host_zeroed(1, sizeof *wire);
    wire->comm = world;
    wire->sweep_at = FIRST_SWEEP;
    wire->sent = host_zeroed(size, sizeof *wire->sent);
    wire->instalment = host_zeroed(size, sizeof *wire->instalment);
    wire->ring = host_zeroed(RING, RING_STRIDE);
    /* One by one, because MPI_Startall() may post in any order. */
    for (int i = 0; i < RING; i++) {
        MPI_Recv_init(wire->ring + i * RING_STRIDE, TRANSPORT_MESSAGE_BYTES, MPI_BYTE,
                      MPI_ANY_SOURCE, TAG, world, &wire->receives[i]);
        MPI_Start(&wire->receives[i]);
    }
    return wire;
}

static struct buffer *take_buffer(struct wire *wire, size_t size)
{
    bool large = size > SMALL_BUFFER;
    struct spares *spares = &wire->spares[large];
    struct buffer *buffer = spares->first;
    if (buffer) {
        spares->first = buffer->next;
        spares->count--;
    } else {
        size_t room = large ? TRANSPORT_MESSAGE_BYTES : SMALL_BUFFER;
        buffer = host_resize(NULL, 1, sizeof *buffer + room);
    }
    buffer->size = (uint32_t)size;
    return buffer;
}

static void return_buffer(struct wire *wire, struct buffer *buffer)
{
    struct spares *spares = &wire->spares[buffer->size > SMALL_BUFFER];
    wire->unread -= buffer->weight;
    if (spares->count == MOST_SPARES) {
        free(buffer);
        return;
    }
    buffer->next = spares->first;
    spares->first = buffer;
    spares->count++;
}

/* Retires finished sends. The next sweep waits until the rest have doubled, so a burst to a stalled
 * peer costs constant time per message. */
static void sweep(struct wire *wire)
{
    int finished, kept = 0;
    MPI_Testsome(wire->send_count, wire->sends, &finished, wire->finished, wire->statuses);
    for (int i = 0; i < wire->send_count; i++) {
        if (wire->sends[i] == MPI_REQUEST_NULL) {
            return_buffer(wire, wire->buffers[i]);
            continue;
        }
        wire->sends[kept] = wire->sends[i];
        wire->buffers[kept++] = wire->buffers[i];
    }
    wire->send_count = kept;
    wire->sweep_at = 2 * kept + FIRST_SWEEP;
}

static void grow_sends(struct wire *wire)
{
    int capacity = 2 * wire->send_capacity + FIRST_SWEEP;
    wire->sends = host_resize(wire->sends, capacity, sizeof(MPI_Request));
    wire->buffers = host_resize(wire->buffers, capacity, sizeof(struct buffer *));
    wire->finished = host_resize(wire->finished, capacity, sizeof *wire->finished);
    wire->statuses = host_resize(wire->statuses, capacity, sizeof *wire->statuses);
    wire->send_capacity = capacity;
}

void wire_send(struct wire *wire, int to, const void *data, size_t size)
{
    if (wire->send_count == wire->send_capacity)
        grow_sends(wire);
    struct buffer *buffer = take_buffer(wire, size);
    MPI_Request *request = &wire->sends[wire->send_count];
    wire->buffers[wire->send_count++] = buffer;
    memcpy(buffer->bytes, data, size);
    wire->sent[to]++;
    wire->instalment[to] += (uint32_t)size + MESSAGE_OVERHEAD;
    if (wire->instalment[to] < INSTALMENT) {
        buffer->weight = 0;
        MPI_Isend(buffer->bytes, (int)size, MPI_BYTE, to, TAG, wire->comm, request);
    } else {
        buffer->weight = wire->instalment[to];
        wire->instalment[to] = 0;
        wire->unread += buffer->weight;
        MPI_Issend(buffer->bytes, (int)size, MPI_BYTE, to, TAG, wire->comm, request);
    }
    if (wire->send_count >= wire->sweep_at)
        sweep(wire);
}

bool wire_receive(struct wire *wire, struct message *message)
{
    if (wire->lent) {
        MPI_Start(&wire->receives[wire->head]);
        wire->head = (wire->head + 1) % RING;
        wire->lent = false;
    }
    int arrived, size;
    MPI_Status status;
    MPI_Test(&wire->receives[wire->head], &arrived, &status);
    if (!arrived)
        return false;
    MPI_Get_count(&status, MPI_BYTE, &size);
    message->from = status.MPI_SOURCE;
    message->size = (size_t)size;
    message->data = wire->ring + wire->head * RING_STRIDE;
    wire->lent = true;
    wire->received++;
    return true;
}

bool wire_congested(struct wire *wire)
{
    if (wire->unread > UNREAD_LIMIT)
        sweep(wire);
    return wire->unread > UNREAD_LIMIT;
}

/* Learns how many messages were sent to this rank in all, and receives that many. */
static void drain(struct wire *wire)
{
    uint64_t expected = 0;
    int counted = 0;
    MPI_Request count;
    MPI_Ireduce_scatter_block(wire->sent, &expected, 1, MPI_UINT64_T, MPI_SUM, wire->comm, &count);
    struct idleness idleness = {.crowded = true};
    while (!counted || wire->received < expected || wire->send_count) {
        struct message message;
        if (wire_receive(wire, &message)) {
            host_busy(&idleness);
            continue;
        }
        if (!counted)
            MPI_Test(&count, &counted, MPI_STATUS_IGNORE);
        if (wire->send_count)
            sweep(wire);
        host_idle(&idleness);
    }
}

void wire_close(struct wire *wire)
{
    drain(wire);
    for (int i = 0; i < RING; i++) {
        if (i != wire->head || !wire->lent) {
            MPI_Cancel(&wire->receives[i]);
            MPI_Wait(&wire->receives[i], MPI_STATUS_IGNORE);
        }
        MPI_Request_free(&wire->receives[i]);
    }
    for (int large = 0; large < 2; large++) {
        for (struct buffer *buffer = wire->spares[large].first, *next; buffer; buffer = next) {
            next = buffer->next;
            free(buffer);
        }
    }
    free(wire->ring);
    free(wire->sends);
    free(wire->buffers);
    free(wire->finished);
    free(wire->statuses);
    free(wire->sent);
    free(wire->instalment);
    free(wire);
}
