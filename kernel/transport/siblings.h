/* The processes of the other ranks on this node, for a rank that is to outlive them. */
#ifndef KERNEL_TRANSPORT_SIBLINGS_H
#define KERNEL_TRANSPORT_SIBLINGS_H

#include <mpi.h>
#include <stdbool.h>

struct siblings {
    struct sibling *items;
    int count;
    bool all_visible; /* every rank of the node can see and signal the process of every other */
};

/* Collective over the node. `rank` is this one's number in the world. */
void siblings_open(struct siblings *siblings, MPI_Comm node, int rank);
/* Whether that rank's process is known to have ended. */
bool siblings_is_gone(const struct siblings *siblings, int rank);
/* Ends that rank's process, if it is on this node and visible. */
void siblings_kill(const struct siblings *siblings, int rank);
void siblings_release(struct siblings *siblings);

#endif
