/* The calls that go to an embedding program's own communicator. MPI_COMM_SELF needs no MPI. */
#ifndef KERNEL_TRANSPORT_COMMUNICATOR_H
#define KERNEL_TRANSPORT_COMMUNICATOR_H

#include <mpi.h>

#include "kernel/base/buffer.h"

/* Why no run can use it, with the remedy; or NULL. */
const char *communicator_problem(MPI_Comm comm);
/* Collective. Gives every rank the bytes of rank 0. */
void communicator_broadcast(MPI_Comm comm, struct buffer *bytes);

#endif
