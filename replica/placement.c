#include "replica/placement.h"

#include <stdlib.h>

struct renumbered {
    struct transport transport;
    struct transport *real;
    int *real_rank, *own_rank;
};

static struct transport *real_of(struct transport *transport)
{
    return ((struct renumbered *)transport)->real;
}

static void send_message(struct transport *transport, int to, const void *data, size_t size)
{
    struct transport *real = real_of(transport);
    real->send(real, ((struct renumbered *)transport)->real_rank[to], data, size);
}

static bool receive_message(struct transport *transport, struct message *message)
{
    if (!real_of(transport)->receive(real_of(transport), message))
        return false;
    message->from = ((struct renumbered *)transport)->own_rank[message->from];
    return true;
}

static bool is_congested(struct transport *transport)
{
    return real_of(transport)->congested(real_of(transport));
}

static uint64_t read_clock(struct transport *transport)
{
    return real_of(transport)->now(real_of(transport));
}

static bool is_interrupted(struct transport *transport)
{
    return real_of(transport)->interrupted(real_of(transport));
}

static int compare_by_node(const void *left, const void *right, void *context)
{
    const int *nodes = context, a = *(const int *)left, b = *(const int *)right;
    return nodes[a] != nodes[b] ? nodes[a] - nodes[b] : a - b;
}

struct transport *placement_pair_ranks(struct transport *real, ramify_setup *setup)
{
    if (!real->nodes)
        return real;
    int size = real->size;
    struct renumbered *own = ramify_setup_array(setup, NULL, 1, sizeof *own);
    int *by_node = ramify_setup_array(setup, NULL, 3 * (size_t)size, sizeof *by_node);
    *own = (struct renumbered){*real, real, by_node + size, by_node + size + size};
    for (int i = 0; i < size; i++)
        by_node[i] = i;
    qsort_r(by_node, (size_t)size, sizeof *by_node, compare_by_node, (void *)real->nodes);
    for (int i = 0; i < size; i++) {
        own->real_rank[i] = by_node[i / 2 + (i % 2) * (size / 2)];
        own->own_rank[own->real_rank[i]] = i;
    }
    own->transport.rank = own->own_rank[real->rank];
    own->transport.nodes = NULL;
    own->transport.send = send_message;
    own->transport.receive = receive_message;
    own->transport.congested = is_congested;
    own->transport.now = read_clock;
    own->transport.interrupted = is_interrupted;
    return &own->transport;
}
