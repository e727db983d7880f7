/* A pair of ranks always uses the same route, shared or remote, and so stays in order. */
#include "kernel/transport/mpi.h"

#include <mpi.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "kernel/base/memory.h"
#include "kernel/transport/host.h"
#include "kernel/transport/launch.h"
#include "kernel/transport/placement.h"
#include "kernel/transport/quota.h"
#include "kernel/transport/remote.h"
#include "kernel/transport/shared.h"

enum { ABORT_SECONDS = 10 };

struct process {
    struct transport transport;
    struct shared *shared; /* NULL if no peer is reached that way */
    struct remote *remote; /* likewise */
    bool remote_first;
    int *nodes;
    bool owns_mpi, must_abort;
    MPI_Comm world; /* a copy, so that the program's own MPI calls cannot meet the kernel's */
};

static void send_message(struct transport *transport, int to, const void *data, size_t size)
{
    struct process *process = (struct process *)transport;
    if (!process->shared || !shared_send(process->shared, to, data, size))
        remote_send(process->remote, to, data, size);
}

static bool receive_message(struct transport *transport, struct message *message)
{
    struct process *process = (struct process *)transport;
    if (!process->remote)
        return process->shared && shared_receive(process->shared, message);
    if (!process->shared)
        return remote_receive(process->remote, message);
    /* The routes take turns, so that a busy one cannot starve the other. */
    process->remote_first = !process->remote_first;
    if (process->remote_first)
        return remote_receive(process->remote, message) || shared_receive(process->shared, message);
    return shared_receive(process->shared, message) || remote_receive(process->remote, message);
}

static bool is_congested(struct transport *transport)
{
    struct process *process = (struct process *)transport;
    return (process->shared && shared_congested(process->shared)) ||
           (process->remote && remote_congested(process->remote));
}

static uint64_t read_clock(struct transport *transport)
{
    (void)transport;
    return host_now();
}

static void join_world(struct process *process, struct quota quota)
{
    struct transport *transport = &process->transport;
    MPI_Comm node;
    int neighbours;
    MPI_Comm_dup(MPI_COMM_WORLD, &process->world);
    MPI_Comm_set_errhandler(process->world, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(process->world, &transport->rank);
    MPI_Comm_split_type(process->world, MPI_COMM_TYPE_SHARED, transport->rank, MPI_INFO_NULL,
                        &node);
    MPI_Comm_size(node, &neighbours);
    MPI_Allreduce(&transport->rank, &transport->node, 1, MPI_INT, MPI_MIN, node);
    if (neighbours < transport->size) {
        transport->nodes = process->nodes = memory_zeroed((size_t)transport->size, sizeof(int));
        MPI_Allgather(&transport->node, 1, MPI_INT, process->nodes, 1, MPI_INT, process->world);
    }
    transport->memory = quota.memory / (uint64_t)neighbours;

    /* Binding comes first, so that the buffers are first touched where they will be used. */
    int crowded = placement_apply(node, quota.cpus);
    MPI_Allreduce(MPI_IN_PLACE, &crowded, 1, MPI_INT, MPI_LOR, process->world);
    transport->oversubscribed = crowded;

    process->shared = shared_open(process->world, node);
    if (!process->shared || neighbours < transport->size)
        process->remote = remote_open(process->world);
    process->must_abort = !launch_ends_job_on_crash();
    MPI_Comm_free(&node);
}

/* Returns what is wrong, or NULL. */
static const char *start_mpi(struct process *process, int *argc, char ***argv)
{
    int started, ended;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (!started && !launch_detected())
        return NULL;
    if (ended)
        return "MPI has already been finalised; to call ramify_main() more than once, call "
               "MPI_Init() before the first and MPI_Finalize() after the last";
    if (!started)
        MPI_Init(argc, argv);
    process->owns_mpi = !started;
    MPI_Comm_size(MPI_COMM_WORLD, &process->transport.size);
    if (process->transport.size == 1 && launch_size() > 1)
        return "the launcher started several processes, but MPI sees each of them alone; use the "
               "mpirun of the MPI that this program was built with, or srun --mpi=pmix, or set "
               "RAMIFY_MPI=0 if separate runs are what you want";
    return NULL;
}

struct transport *transport_open(int *argc, char ***argv, const char **problem)
{
    struct quota quota = quota_read("");
    struct process *process = memory_zeroed(1, sizeof *process);
    process->transport = (struct transport){.size = 1,
                                            .memory = quota.memory,
                                            .send = send_message,
                                            .receive = receive_message,
                                            .congested = is_congested,
                                            .now = read_clock};
    *problem = start_mpi(process, argc, argv);
    if (*problem) {
        transport_close(&process->transport);
        return NULL;
    }
    if (process->transport.size > 1)
        join_world(process, quota);
    return &process->transport;
}

/* A rank that has not finished may still be waiting for something that this one holds. */
static void await_everyone(struct process *process)
{
    MPI_Request barrier;
    MPI_Ibarrier(process->world, &barrier);
    struct idleness idleness = {.crowded = true};
    for (int arrived = 0; !arrived;) {
        struct message message;
        while (receive_message(&process->transport, &message))
            host_busy(&idleness);
        host_idle(&idleness);
        MPI_Test(&barrier, &arrived, MPI_STATUS_IGNORE);
    }
}

/* In MPI_Finalize(), MPICH before 4.2 stops answering once its own UCX connections are closed, and
 * a peer that had answered it from inside an earlier call then hangs. A pause outside MPI lets each
 * rank leave its last call before any starts to close. */
static void settle(MPI_Comm world)
{
#if defined(MPICH_NUMVERSION) && MPICH_NUMVERSION < 40200000
    MPI_Barrier(world);
    usleep(100000);
#else
    (void)world;
#endif
}

void transport_close(struct transport *transport)
{
    struct process *process = (struct process *)transport;
    if (transport->size > 1) {
        await_everyone(process);
        if (process->remote)
            remote_close(process->remote);
        if (process->shared)
            shared_close(process->shared);
        if (process->remote && process->owns_mpi)
            settle(process->world);
        MPI_Comm_free(&process->world);
    }
    if (process->owns_mpi)
        MPI_Finalize();
    free(process->nodes);
    free(process);
}

void transport_abort(struct transport *transport, int status)
{
    if (!((struct process *)transport)->must_abort)
        return;
    /* MPI_Abort() is not async-signal-safe. Should it hang, the alarm ends this rank at least. */
    signal(SIGALRM, SIG_DFL);
    alarm(ABORT_SECONDS);
    MPI_Abort(MPI_COMM_WORLD, status);
}
