/* Order: MPI matches a sender's messages in the order sent, to receives in the order posted. The
 * receives form a ring that is read and posted again in that same order, so each pair stays FIFO
 * even when a later, shorter message completes first.
 *
 * Back-pressure: an eager send completes while its message still waits in the receiver's memory.
 * So after each INSTALMENT of traffic to a peer, one send is synchronous. It completes only once it
 * is matched, as all before it then are, and until then the whole instalment counts as unread. */
#include "kernel/transport/remote.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/memory.h"
#include "kernel/transport/host.h"
#include "kernel/transport/probing.h"

enum {
    TAG = 1,
    RING = 8, /* receives kept posted, so that a burst needs no copying inside MPI */
    RING_STRIDE = TRANSPORT_MESSAGE_BYTES + 512, /* staggers the buffers over the cache's sets */
    SMALL_BUFFER = 4096,     /* bytes; most messages are short, and need no full-sized buffer */
    MESSAGE_OVERHEAD = 512,  /* bytes that MPI holds for a waiting message, roughly */
    INSTALMENT = 128 * 1024, /* bytes; enough to make the synchronous send's round trip rare */
    UNREAD_LIMIT = 16 * INSTALMENT, /* bytes before congestion; enough to keep a fast link busy */
    FIRST_SWEEP = 8,                /* pending sends worth one MPI_Testsome() */
    MOST_SPARES = 32 /* idle buffers kept of each size, so that a burst's memory is given back */
};

struct send_buffer {
    struct send_buffer *next;
    int to;
    uint32_t size, weight; /* weight: the bytes of the instalment that this send closes, or 0 */
    unsigned char bytes[];
};

struct spares {
    struct send_buffer *first;
    int count;
};

struct remote {
    MPI_Comm comm;

    MPI_Request receives[RING];
    unsigned char *ring; /* NULL if peers may die; their messages are then probed for */
    struct probing probing;
    int head;
    bool lent; /* the caller still reads the buffer at `head` */
    uint64_t received;

    MPI_Request *sends;
    struct send_buffer **buffers; /* by index in `sends` */
    int *finished;                /* scratch for MPI_Testsome() */
    MPI_Status *statuses;         /* likewise; GCC warns about MPICH's MPI_STATUSES_IGNORE */
    int send_count, send_capacity, sweep_at;
    struct spares spares[2]; /* small, large */

    uint64_t unread;      /* bytes in instalments that the peers have not yet matched */
    uint64_t *sent;       /* messages, by peer */
    uint32_t *instalment; /* bytes since the last synchronous send, by peer; or FORGOTTEN */
};

static const uint32_t FORGOTTEN = UINT32_MAX;

struct remote *remote_open(MPI_Comm world, bool mortal)
{
    int size;
    MPI_Comm_size(world, &size);
    struct remote *remote = memory_zeroed(1, sizeof *remote);
    remote->comm = remote->probing.comm = world;
    remote->sweep_at = FIRST_SWEEP;
    remote->sent = memory_zeroed(size, sizeof *remote->sent);
    remote->instalment = memory_zeroed(size, sizeof *remote->instalment);
    if (mortal)
        return remote;
    remote->ring = memory_zeroed(RING, RING_STRIDE);
    /* One by one, because MPI_Startall() may post in any order. */
    for (int i = 0; i < RING; i++) {
        MPI_Recv_init(remote->ring + i * RING_STRIDE, TRANSPORT_MESSAGE_BYTES, MPI_BYTE,
                      MPI_ANY_SOURCE, TAG, world, &remote->receives[i]);
        MPI_Start(&remote->receives[i]);
    }
    return remote;
}

static struct send_buffer *take_buffer(struct remote *remote, size_t size)
{
    bool large = size > SMALL_BUFFER;
    struct spares *spares = &remote->spares[large];
    struct send_buffer *buffer = spares->first;
    if (buffer) {
        spares->first = buffer->next;
        spares->count--;
    } else {
        size_t room = large ? TRANSPORT_MESSAGE_BYTES : SMALL_BUFFER;
        buffer = memory_resize(NULL, sizeof *buffer + room);
    }
    buffer->size = (uint32_t)size;
    return buffer;
}

static void return_buffer(struct remote *remote, struct send_buffer *buffer)
{
    struct spares *spares = &remote->spares[buffer->size > SMALL_BUFFER];
    remote->unread -= buffer->weight;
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
static void sweep(struct remote *remote)
{
    int finished, kept = 0;
    MPI_Testsome(remote->send_count, remote->sends, &finished, remote->finished, remote->statuses);
    for (int i = 0; i < remote->send_count; i++) {
        if (remote->sends[i] == MPI_REQUEST_NULL) {
            return_buffer(remote, remote->buffers[i]);
            continue;
        }
        remote->sends[kept] = remote->sends[i];
        remote->buffers[kept++] = remote->buffers[i];
    }
    remote->send_count = kept;
    remote->sweep_at = 2 * kept + FIRST_SWEEP;
}

static void grow_sends(struct remote *remote)
{
    int capacity = 2 * remote->send_capacity + FIRST_SWEEP;
    remote->sends = memory_resize(remote->sends, capacity * sizeof(MPI_Request));
    remote->buffers = memory_resize(remote->buffers, capacity * sizeof(struct send_buffer *));
    remote->finished = memory_resize(remote->finished, capacity * sizeof *remote->finished);
    remote->statuses = memory_resize(remote->statuses, capacity * sizeof *remote->statuses);
    remote->send_capacity = capacity;
}

void remote_send(struct remote *remote, int to, const void *data, size_t size)
{
    if (remote->instalment[to] == FORGOTTEN)
        return;
    if (remote->send_count == remote->send_capacity)
        grow_sends(remote);
    struct send_buffer *buffer = take_buffer(remote, size);
    MPI_Request *request = &remote->sends[remote->send_count];
    remote->buffers[remote->send_count++] = buffer;
    *request = MPI_REQUEST_NULL; /* as it stays if a send to a dead rank fails */
    buffer->to = to;
    memcpy(buffer->bytes, data, size);
    remote->sent[to]++;
    remote->instalment[to] += (uint32_t)size + MESSAGE_OVERHEAD;
    if (remote->instalment[to] < INSTALMENT) {
        buffer->weight = 0;
        MPI_Isend(buffer->bytes, (int)size, MPI_BYTE, to, TAG, remote->comm, request);
    } else {
        buffer->weight = remote->instalment[to];
        remote->instalment[to] = 0;
        remote->unread += buffer->weight;
        MPI_Issend(buffer->bytes, (int)size, MPI_BYTE, to, TAG, remote->comm, request);
    }
    if (remote->send_count >= remote->sweep_at)
        sweep(remote);
}

bool remote_receive(struct remote *remote, struct message *message)
{
    if (!remote->ring) {
        bool arrived = probing_receive(&remote->probing, message);
        remote->received += arrived;
        return arrived;
    }
    if (remote->lent) {
        MPI_Start(&remote->receives[remote->head]);
        remote->head = (remote->head + 1) % RING;
        remote->lent = false;
    }
    int arrived, size;
    MPI_Status status;
    MPI_Test(&remote->receives[remote->head], &arrived, &status);
    if (!arrived)
        return false;
    MPI_Get_count(&status, MPI_BYTE, &size);
    message->from = status.MPI_SOURCE;
    message->size = (size_t)size;
    message->data = remote->ring + remote->head * RING_STRIDE;
    remote->lent = true;
    remote->received++;
    return true;
}

bool remote_congested(struct remote *remote)
{
    if (remote->unread > UNREAD_LIMIT)
        sweep(remote);
    return remote->unread > UNREAD_LIMIT;
}

void remote_forget(struct remote *remote, int rank)
{
    remote->instalment[rank] = FORGOTTEN;
    for (int i = 0; i < remote->send_count; i++)
        if (remote->buffers[i]->to == rank) {
            remote->unread -= remote->buffers[i]->weight;
            remote->buffers[i]->weight = 0;
        }
    probing_forget(&remote->probing, rank);
}

/* Learns how many messages were sent to this rank in all, and receives that many. */
static void drain(struct remote *remote)
{
    uint64_t expected = 0;
    int counted = 0;
    MPI_Request count;
    MPI_Ireduce_scatter_block(remote->sent, &expected, 1, MPI_UINT64_T, MPI_SUM, remote->comm,
                              &count);
    struct idleness idleness = {.crowded = true};
    while (!counted || remote->received < expected || remote->send_count) {
        struct message message;
        if (remote_receive(remote, &message)) {
            host_busy(&idleness);
            continue;
        }
        if (!counted)
            MPI_Test(&count, &counted, MPI_STATUS_IGNORE);
        if (remote->send_count)
            sweep(remote);
        host_idle(&idleness);
    }
}

void remote_close(struct remote *remote)
{
    drain(remote);
    probing_release(&remote->probing);
    for (int i = 0; remote->ring && i < RING; i++) {
        if (i != remote->head || !remote->lent) {
            MPI_Cancel(&remote->receives[i]);
            MPI_Wait(&remote->receives[i], MPI_STATUS_IGNORE);
        }
        MPI_Request_free(&remote->receives[i]);
    }
    for (int large = 0; large < 2; large++)
        while (remote->spares[large].count)
            free(take_buffer(remote, large ? TRANSPORT_MESSAGE_BYTES : SMALL_BUFFER));
    free(remote->ring);
    free(remote->sends);
    free(remote->buffers);
    free(remote->finished);
    free(remote->statuses);
    free(remote->sent);
    free(remote->instalment);
    free(remote);
}
