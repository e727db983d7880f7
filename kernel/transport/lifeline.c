#include "kernel/transport/lifeline.h"

#include <stdlib.h>
#include <sys/random.h>

#include "kernel/base/memory.h"
#include "kernel/transport/host.h"

static void send_message(struct lifeline *lifeline, int to, const void *data, size_t size)
{
    remote_send(((struct mpi_lifeline *)lifeline)->pulses, to, data, size);
}

static bool receive_message(struct lifeline *lifeline, struct message *message)
{
    struct mpi_lifeline *line = (struct mpi_lifeline *)lifeline;
    if (line->shared && line->forgotten.count)
        shared_evict(line->shared, &line->siblings);
    return remote_receive(line->pulses, message);
}

static bool is_gone(struct lifeline *lifeline, int rank)
{
    return siblings_is_gone(&((struct mpi_lifeline *)lifeline)->siblings, rank);
}

/* Killing is the surest fence, and frees the rank's memory for those who take over its LPs. */
static void forget(struct lifeline *lifeline, int rank)
{
    struct mpi_lifeline *line = (struct mpi_lifeline *)lifeline;
    *APPEND(&line->forgotten) = rank;
    siblings_kill(&line->siblings, rank);
    if (line->shared)
        shared_forget(line->shared, rank);
    if (line->remote)
        remote_forget(line->remote, rank);
}

void lifeline_open(struct mpi_lifeline *line, MPI_Comm world, MPI_Comm node)
{
    int rank;
    uint64_t job = host_now();
    if (getrandom(&job, sizeof job, GRND_NONBLOCK) < 0)
        job ^= (uintptr_t)line;
    MPI_Bcast(&job, 1, MPI_UINT64_T, 0, world);
    line->lifeline = (struct lifeline){job, send_message, receive_message, is_gone, forget};
    MPI_Comm_rank(world, &rank);
    siblings_open(&line->siblings, node, rank);
    MPI_Comm_dup(world, &line->comm);
    MPI_Comm_set_errhandler(line->comm, MPI_ERRORS_RETURN);
    line->pulses = remote_open(line->comm, true);
}

static bool is_forgotten(const struct mpi_lifeline *line, int rank)
{
    for (size_t i = 0; i < line->forgotten.count; i++)
        if (line->forgotten.items[i] == rank)
            return true;
    return false;
}

/* The lowest rank that is left on the node of `sibling`, or -1. */
static int first_on_node(const struct mpi_lifeline *line, const struct transport *transport,
                         int sibling)
{
    const int *nodes = transport->nodes;
    for (int rank = 0; rank < transport->size; rank++)
        if ((!nodes || nodes[rank] == nodes[sibling]) && !is_forgotten(line, rank))
            return rank;
    return -1;
}

bool lifeline_is_first_on_node(const struct mpi_lifeline *line, const struct transport *transport)
{
    return first_on_node(line, transport, transport->rank) == transport->rank;
}

bool lifeline_leaves_strays(const struct mpi_lifeline *line, const struct transport *transport)
{
    for (int rank = 0; rank < transport->rank; rank++)
        if (!is_forgotten(line, rank))
            return false;
    for (size_t i = 0; i < line->forgotten.count; i++)
        if (!line->siblings.all_visible ||
            first_on_node(line, transport, line->forgotten.items[i]) < 0)
            return true;
    return false;
}

void lifeline_close(struct mpi_lifeline *line)
{
    remote_close(line->pulses);
    MPI_Comm_free(&line->comm);
    siblings_release(&line->siblings);
}
