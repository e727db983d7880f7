/* What the transports that lie over another have in common. */
#ifndef KERNEL_TRANSPORT_WRAPPER_H
#define KERNEL_TRANSPORT_WRAPPER_H

#include "kernel/base/buffer.h"
#include "kernel/transport/transport.h"

/* A transport that passes every call on to `inner`. The caller replaces what should differ. */
struct transport transport_over(struct transport *inner);
/* For a transport that has only some ranks of `inner`, listed in rising order by `inner_rank`: sets
 * its `node` and `nodes`. The latter is kept in `*room`, which the caller frees. */
void transport_number_nodes(struct transport *narrow, int (*inner_rank)(const void *, int),
                            const void *context, int **room);
/* For a transport that has `nodes`. Ranks of one node stay in rising order. */
void transport_sort_by_node(const struct transport *transport, int *ranks, int count);

/* Messages that came before their reader asked for them. All zeros is an empty queue. */
struct message_queue {
    struct buffer bytes;
    size_t head;
};

void queue_put(struct message_queue *queue, const struct message *message);
/* The message is valid until the queue is next used. */
bool queue_take(struct message_queue *queue, struct message *message);
void queue_release(struct message_queue *queue);

#endif
