#include "replica/placement.h"

#include "kernel/transport/wrapper.h"

struct renumbered {
    struct transport transport;
    int *real_rank, *own_rank;
};

static void send_message(struct transport *transport, int to, const void *data, size_t size)
{
    struct transport *real = transport->inner;
    real->send(real, ((struct renumbered *)transport)->real_rank[to], data, size);
}

static bool receive_message(struct transport *transport, struct message *message)
{
    if (!transport->inner->receive(transport->inner, message))
        return false;
    message->from = ((struct renumbered *)transport)->own_rank[message->from];
    return true;
}

struct transport *placement_pair_ranks(struct transport *real, ramify_setup *setup)
{
    if (!real->nodes)
        return real;
    int size = real->size;
    struct renumbered *own = ramify_setup_array(setup, NULL, 1, sizeof *own);
    int *by_node = ramify_setup_array(setup, NULL, 3 * (size_t)size, sizeof *by_node);
    *own = (struct renumbered){transport_over(real), by_node + size, by_node + size + size};
    for (int i = 0; i < size; i++)
        by_node[i] = i;
    transport_sort_by_node(real, by_node, size);
    for (int i = 0; i < size; i++) {
        own->real_rank[i] = by_node[i / 2 + (i % 2) * (size / 2)];
        own->own_rank[own->real_rank[i]] = i;
    }
    own->transport.rank = own->own_rank[real->rank];
    own->transport.nodes = NULL;
    own->transport.send = send_message;
    own->transport.receive = receive_message;
    return &own->transport;
}
