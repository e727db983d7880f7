/* Messages between the ranks of one node, through inboxes in shared memory. */
#ifndef KERNEL_TRANSPORT_SHARED_H
#define KERNEL_TRANSPORT_SHARED_H

#include <mpi.h>

#include "kernel/transport/siblings.h"
#include "kernel/transport/transport.h"

struct shared;

/* Collective over `node`. NULL on all its ranks if any lacks shared memory or must not use it. */
struct shared *shared_open(MPI_Comm world, MPI_Comm node);
/* False if `to` is on another node. Otherwise these keep the contracts of struct transport. */
bool shared_send(struct shared *shared, int to, const void *data, size_t size);
bool shared_receive(struct shared *shared, struct message *message);
bool shared_congested(struct shared *shared);
/* Drops what waits for this rank, and what is sent to it later. */
void shared_forget(struct shared *shared, int rank);
/* Frees this rank's inbox if a forgotten rank has died while writing to it. */
void shared_evict(struct shared *shared, const struct siblings *siblings);
/* Discards what is still undelivered. */
void shared_close(struct shared *shared);

#endif
