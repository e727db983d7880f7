/* Receiving by MPI when a sender may die in the middle of a message.
 *
 * A receive that is posted for any sender and matched to a dead one never completes, and nothing
 * tells whose it is. So each message is probed for first, and waits only behind its own sender's.
 */
#ifndef KERNEL_TRANSPORT_PROBING_H
#define KERNEL_TRANSPORT_PROBING_H

#include <mpi.h>

#include "kernel/base/map.h"
#include "kernel/transport/transport.h"

/* The caller sets `comm`. */
struct probing {
    MPI_Comm comm;
    struct {
        struct incoming {
            MPI_Request request;
            struct message message;
        } * items;
        size_t count, capacity;
    } matched, abandoned; /* the former in the order of their matching */
    struct map forgotten; /* 1, by rank */
    void *lent;           /* the bytes of the message that the caller reads */
};

/* It keeps the contract of `receive` in struct transport. */
bool probing_receive(struct probing *probing, struct message *message);
/* Stops waiting for this rank's messages, those that are yet to be matched too. MPI keeps their
 * buffers. */
void probing_forget(struct probing *probing, int rank);
void probing_release(struct probing *probing);

#endif
