#include "kernel/transport/wrapper.h"

#include <stdlib.h>

#include "kernel/base/map.h"

static void send_message(struct transport *transport, int to, const void *data, size_t size)
{
    transport->inner->send(transport->inner, to, data, size);
}

static bool receive_message(struct transport *transport, struct message *message)
{
    return transport->inner->receive(transport->inner, message);
}

static bool is_congested(struct transport *transport)
{
    return transport->inner->congested(transport->inner);
}

static uint64_t read_clock(struct transport *transport)
{
    return transport->inner->now(transport->inner);
}

static bool is_interrupted(struct transport *transport)
{
    return transport->inner->interrupted(transport->inner);
}

struct transport transport_over(struct transport *inner)
{
    struct transport outer = *inner;
    outer.inner = inner;
    outer.send = send_message;
    outer.receive = receive_message;
    outer.congested = is_congested;
    outer.now = read_clock;
    outer.interrupted = is_interrupted;
    return outer;
}

/* A node is known by the lowest of the remaining ranks on it. */
void transport_number_nodes(struct transport *narrow, int (*inner_rank)(const void *, int),
                            const void *context, int **room)
{
    const int *inner = narrow->inner->nodes;
    if (!inner) {
        for (narrow->node = 0; inner_rank(context, narrow->node) < narrow->inner->node;)
            narrow->node++;
        return;
    }
    struct map lowest = {0};
    int *nodes = *room = memory_resize(*room, (size_t)narrow->size * sizeof(int));
    for (int i = 0; i < narrow->size; i++) {
        uint64_t node = (uint64_t)inner[inner_rank(context, i)];
        if (!map_get(&lowest, node))
            map_set(&lowest, node, (uint64_t)i + 1);
        nodes[i] = (int)map_get(&lowest, node) - 1;
    }
    narrow->nodes = nodes;
    narrow->node = nodes[narrow->rank];
    map_release(&lowest);
}

static int compare_by_node(const void *left, const void *right, void *context)
{
    const int *nodes = context, a = *(const int *)left, b = *(const int *)right;
    return nodes[a] != nodes[b] ? nodes[a] - nodes[b] : a - b;
}

void transport_sort_by_node(const struct transport *transport, int *ranks, int count)
{
    qsort_r(ranks, (size_t)count, sizeof *ranks, compare_by_node, (void *)transport->nodes);
}

void queue_put(struct message_queue *queue, const struct message *message)
{
    buffer_put_word(&queue->bytes, (uint64_t)message->from << 32 | message->size);
    buffer_put(&queue->bytes, message->data, message->size);
}

bool queue_take(struct message_queue *queue, struct message *message)
{
    if (queue->head == queue->bytes.size) {
        queue->head = queue->bytes.size = 0;
        return false;
    }
    const uint64_t *header = (const void *)(queue->bytes.data + queue->head);
    *message = (struct message){(int)(*header >> 32), (uint32_t)*header, header + 1};
    queue->head += sizeof *header + align8(message->size);
    return true;
}

void queue_release(struct message_queue *queue)
{
    buffer_release(&queue->bytes);
    *queue = (struct message_queue){0};
}
