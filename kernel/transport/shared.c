/* Each rank has one inbox, however many peers it has. A message that finds no room waits with the
 * sender, and later ones to that peer queue behind it, which keeps the pair in order. */
#include "kernel/transport/shared.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/memory.h"
#include "kernel/transport/inbox.h"
#include "kernel/transport/launch.h"
#include "kernel/transport/segment.h"

/* Bytes held back before the sender is congested: enough to ride out a burst of four inboxes. */
enum { WAITING_LIMIT = 4 * INBOX_BYTES };

struct letter {
    struct letter *next;
    size_t size;
    unsigned char bytes[];
};

struct neighbour {
    struct inbox *inbox;
    struct letter *first, *last;
    bool forgotten;
};

struct shared {
    struct segment segment;
    struct inbox *inbox;
    int rank, peer_count;
    struct neighbour *peers; /* by rank on the node */
    int *peer_of;            /* by rank in the world; MPI_UNDEFINED on another node */
    size_t waiting;          /* bytes of the messages that found no room */
};

static void find_peers(struct shared *shared, MPI_Comm world, MPI_Comm node)
{
    int size;
    MPI_Comm_size(world, &size);
    MPI_Comm_size(node, &shared->peer_count);
    int *ranks = memory_zeroed(shared->peer_count, sizeof *ranks);
    MPI_Allgather(&shared->rank, 1, MPI_INT, ranks, 1, MPI_INT, node);
    shared->peers = memory_zeroed(shared->peer_count, sizeof *shared->peers);
    shared->peer_of = memory_zeroed(size, sizeof *shared->peer_of);
    for (int rank = 0; rank < size; rank++)
        shared->peer_of[rank] = MPI_UNDEFINED;
    for (int peer = 0; peer < shared->peer_count; peer++) {
        shared->peer_of[ranks[peer]] = peer;
        shared->peers[peer].inbox = (void *)(shared->segment.base + peer * shared->segment.stride);
    }
    free(ranks);
}

struct shared *shared_open(MPI_Comm world, MPI_Comm node)
{
    int size, own, allowed = launch_allows_shared_memory();
    struct segment segment;
    MPI_Comm_size(node, &size);
    MPI_Comm_rank(node, &own);
    MPI_Allreduce(MPI_IN_PLACE, &allowed, 1, MPI_INT, MPI_LAND, node);
    if (size == 1 || !allowed || !segment_open(&segment, node, sizeof(struct inbox)))
        return NULL;
    struct shared *shared = memory_zeroed(1, sizeof *shared);
    shared->segment = segment;
    MPI_Comm_rank(world, &shared->rank);
    find_peers(shared, world, node);
    shared->inbox = shared->peers[own].inbox;
    return shared;
}

static void drop_first(struct shared *shared, struct neighbour *peer)
{
    struct letter *letter = peer->first;
    peer->first = letter->next;
    shared->waiting -= sizeof *letter + letter->size;
    free(letter);
}

static void deliver_to(struct shared *shared, struct neighbour *peer)
{
    while (peer->first &&
           inbox_put(peer->inbox, shared->rank, peer->first->bytes, peer->first->size))
        drop_first(shared, peer);
}

static void deliver(struct shared *shared)
{
    for (int i = 0; shared->waiting && i < shared->peer_count; i++)
        deliver_to(shared, &shared->peers[i]);
}

static void hold(struct shared *shared, struct neighbour *peer, const void *data, size_t size)
{
    struct letter *letter = memory_resize(NULL, sizeof *letter + size);
    letter->next = NULL;
    letter->size = size;
    memcpy(letter->bytes, data, size);
    if (peer->first)
        peer->last->next = letter;
    else
        peer->first = letter;
    peer->last = letter;
    shared->waiting += sizeof *letter + size;
}

bool shared_send(struct shared *shared, int to, const void *data, size_t size)
{
    if (shared->peer_of[to] == MPI_UNDEFINED)
        return false;
    struct neighbour *peer = &shared->peers[shared->peer_of[to]];
    if (UNLIKELY(peer->forgotten))
        return true;
    deliver_to(shared, peer);
    if (peer->first || !inbox_put(peer->inbox, shared->rank, data, size))
        hold(shared, peer, data, size);
    return true;
}

bool shared_receive(struct shared *shared, struct message *message)
{
    if (shared->waiting)
        deliver(shared);
    return inbox_take(shared->inbox, message);
}

bool shared_congested(struct shared *shared)
{
    if (shared->waiting > WAITING_LIMIT)
        deliver(shared);
    return shared->waiting > WAITING_LIMIT;
}

void shared_forget(struct shared *shared, int rank)
{
    if (shared->peer_of[rank] == MPI_UNDEFINED)
        return;
    struct neighbour *peer = &shared->peers[shared->peer_of[rank]];
    peer->forgotten = true;
    while (peer->first)
        drop_first(shared, peer);
}

void shared_evict(struct shared *shared, const struct siblings *siblings)
{
    int writer = inbox_writer(shared->inbox);
    if (writer >= 0 && shared->peers[shared->peer_of[writer]].forgotten &&
        siblings_is_gone(siblings, writer))
        inbox_evict(shared->inbox, writer, shared->rank);
}

void shared_close(struct shared *shared)
{
    for (int i = 0; i < shared->peer_count; i++)
        while (shared->peers[i].first)
            drop_first(shared, &shared->peers[i]);
    segment_close(&shared->segment);
    free(shared->peers);
    free(shared->peer_of);
    free(shared);
}
