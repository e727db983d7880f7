/* What a rank needs from the world outside it: messages, a clock and a few facts about its host.
 * MPI is one implementation. The tests have another, which runs many ranks in one process. */
#ifndef KERNEL_TRANSPORT_TRANSPORT_H
#define KERNEL_TRANSPORT_TRANSPORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TRANSPORT_MESSAGE_BYTES = 65536 }; /* dwarfs the cost per message, yet keeps buffers small */

struct message {
    int from;
    size_t size;
    const void *data; /* aligned to 8 bytes; valid until the next receive */
};

/* What a rank needs in order to outlive others. Its messages are like a transport's, but travel
 * apart from them, so that neither a backlog nor a death in mid-message holds them up. */
struct lifeline {
    uint64_t job; /* the same on all ranks, and another in every launch */
    void (*send)(struct lifeline *lifeline, int to, const void *data, size_t size);
    bool (*receive)(struct lifeline *lifeline, struct message *message);
    /* Whether the rank's process is known to have ended. Few deaths can be known so. */
    bool (*is_gone)(struct lifeline *lifeline, int rank);
    /* Ends the rank if that is possible. From now on the transport drops what is sent to it, and no
     * longer counts that as congestion. */
    void (*forget)(struct lifeline *lifeline, int rank);
};

/* No function blocks. Messages between a pair of ranks arrive once, and in the order sent. */
struct transport {
    int rank, size;
    int node;                /* the lowest rank that shares this rank's memory */
    const int *nodes;        /* `node` of every rank, or NULL if there is one node */
    bool oversubscribed;     /* the ranks of some node outnumber the CPUs granted to them */
    uint64_t memory;         /* this rank's share of its node's memory in bytes, or 0 if unknown */
    unsigned batch_limit;    /* the most events to run in one step, or 0 for no limit */
    uint64_t opening;        /* nanoseconds that the program took to get this transport */
    int lost;                /* ranks that it has had before, which --survive goes on without */
    struct transport *inner; /* the one that it lies over, or NULL */
    struct lifeline *lifeline; /* NULL unless it was asked for, and there are other ranks */

    /* Copies 1 to TRANSPORT_MESSAGE_BYTES bytes for another rank. It always accepts them. */
    void (*send)(struct transport *transport, int to, const void *data, size_t size);
    bool (*receive)(struct transport *transport, struct message *message);
    /* Back-pressure: so much is still undelivered that the caller should produce no more. */
    bool (*congested)(struct transport *transport);
    /* Monotonic nanoseconds. */
    uint64_t (*now)(struct transport *transport);
    /* Whether this rank has been asked to save and stop. */
    bool (*interrupted)(struct transport *transport);
};

#endif
