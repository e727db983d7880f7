/* The transport of a real process: a rank of a communicator, or a world of one without MPI. */
#ifndef KERNEL_TRANSPORT_MPI_H
#define KERNEL_TRANSPORT_MPI_H

#include <mpi.h>

#include "kernel/transport/transport.h"

/* Collective. Starts MPI if a launcher started the process and the program has not done so. The
 * caller sets `interrupted`. On failure it returns NULL, and `problem` names cause and remedy. A
 * wait that outlasts RAMIFY_TIMEOUT ends the process with status 1. If every rank `survives`, and
 * MPI lets a second thread call it in turn, the transport has a lifeline. */
struct transport *transport_open(int *argc, char ***argv, bool survives, const char **problem);
/* Collective over a communicator that communicator_problem() accepts. The caller sets
 * `interrupted`. It binds no rank, and no wait of this transport ends the process. */
struct transport *transport_join(MPI_Comm ranks);
/* Collective. Keeps delivering what was sent until every rank has called it, and discards whatever
 * arrives meanwhile. Ends MPI if transport_open() started it. A wait that outlasts RAMIFY_TIMEOUT
 * ends the process, with the run's `status`. Once a rank has been forgotten it waits for nobody,
 * and leaves MPI open, since MPI_Finalize() may then hang. */
void transport_close(struct transport *transport, int status);
/* When this rank crashes or exits: ends the other ranks where the launcher would not. It may
 * return. */
void transport_abort(struct transport *transport, int status);

#endif
