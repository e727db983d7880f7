/* Messages by MPI's point-to-point calls, to ranks on any node. */
#ifndef KERNEL_TRANSPORT_REMOTE_H
#define KERNEL_TRANSPORT_REMOTE_H

#include <mpi.h>

#include "kernel/transport/transport.h"

struct remote;

/* Collective. `mortal` says that peers may die. The functions after it keep the contracts of struct
 * transport. */
struct remote *remote_open(MPI_Comm world, bool mortal);
void remote_send(struct remote *remote, int to, const void *data, size_t size);
bool remote_receive(struct remote *remote, struct message *message);
bool remote_congested(struct remote *remote);
/* Drops what is sent to this rank later, and stops waiting for it. */
void remote_forget(struct remote *remote, int rank);
/* Collective. Discards what is still in flight, and leaves no request behind. */
void remote_close(struct remote *remote);

#endif
