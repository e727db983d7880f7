/* The lifeline of a real process. Its messages go by MPI, on a communicator of their own. */
#ifndef KERNEL_TRANSPORT_LIFELINE_H
#define KERNEL_TRANSPORT_LIFELINE_H

#include "kernel/transport/remote.h"
#include "kernel/transport/shared.h"

struct mpi_lifeline {
    struct lifeline lifeline; /* first, so that it leads to the rest */
    struct siblings siblings;
    /* The transport's routes, which the caller sets after lifeline_open(). Either may be NULL. */
    struct shared *shared;
    struct remote *remote;
    MPI_Comm comm;
    struct remote *pulses;
    struct {
        int *items;
        size_t count, capacity;
    } forgotten;
};

/* Collective. */
void lifeline_open(struct mpi_lifeline *line, MPI_Comm world, MPI_Comm node);
/* Whether this is the first rank that is left, and a forgotten one may linger where no other could
 * end it. The launcher would wait for that one for ever. */
bool lifeline_leaves_strays(const struct mpi_lifeline *line, const struct transport *transport);
/* Whether no lower rank is left on this node. */
bool lifeline_is_first_on_node(const struct mpi_lifeline *line, const struct transport *transport);
/* Collective, and only if no rank has been forgotten. */
void lifeline_close(struct mpi_lifeline *line);

#endif
