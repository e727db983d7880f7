/* Messages by MPI's point-to-point calls, to ranks on any node. */
#ifndef KERNEL_TRANSPORT_WIRE_H
#define KERNEL_TRANSPORT_WIRE_H

#include <mpi.h>

#include "kernel/transport/transport.h"

struct wire;

/* Collective. The functions after it keep the contracts of struct transport. */
struct wire *wire_open(MPI_Comm world);
void wire_send(struct wire *wire, int to, const void *data, size_t size);
bool wire_receive(struct wire *wire, struct message *message);
bool wire_congested(struct wire *wire);
/* Collective. Discards what is still in flight, and leaves no request behind. */
void wire_close(struct wire *wire);

#endif
