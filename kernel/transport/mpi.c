/* Two ranks always use the same route, shared or remote, so their messages stay in order. */
#include "kernel/transport/mpi.h"

#include <mpi.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "kernel/base/memory.h"
#include "kernel/base/poison.h"
#include "kernel/transport/deadline.h"
#include "kernel/transport/host.h"
#include "kernel/transport/launch.h"
#include "kernel/transport/lifeline.h"
#include "kernel/transport/placement.h"
#include "kernel/transport/quota.h"
#include "kernel/transport/reaper.h"
#include "kernel/transport/remote.h"
#include "kernel/transport/shared.h"

enum {
    LEAVING_SECONDS = 10,        /* ample for ranks that have all heard of the end to leave MPI */
    ABORT_SECONDS = 10,          /* ample for MPI_Abort() to reach the launcher */
    SETTLE_MICROSECONDS = 100000 /* ample for every rank to return from a barrier; see settle() */
};

static const struct wait MPI_STARTS = {
    .object = "MPI to start",
    .advice = "check that every rank has started and calls ramify_main(), or set RAMIFY_MPI=0 to "
              "run this process alone"};
static const struct wait RANKS_ARRIVE = {
    .object = "the other ranks to call ramify_main()",
    .advice = "call it on every rank, or set RAMIFY_MPI=0 to run each caller alone"};
static const struct wait RANKS_CONNECT = {
    .object = "the ranks to connect",
    .advice = "check that no rank is stopped, and that MPI uses a network that joins all nodes"};
static const struct wait RANKS_FINISH = {
    .object = "the other ranks to finish",
    .advice = "the run itself is over, and a rank that prints no such line is stopped or stuck"};
/* Rank 0 may still be writing results, which would be lost if another rank gave up. */
static const struct wait WRITER_FINISHES = {
    .object = "the other ranks to finish",
    .advice = "a rank that prints no such line is still writing, or is stopped",
    .endless = true};
static const struct wait SURVIVORS_LEAVE = {
    .object = "the other ranks to leave MPI",
    .advice = "the results are complete, and a rank was lost at the very end",
    .patience = LEAVING_SECONDS};
static const struct wait MPI_ENDS = {
    .object = "MPI to deliver the last messages and close",
    .advice = "the run itself is over, and the fault lies with a node or the MPI library"};

struct process {
    struct transport transport;
    struct shared *shared;        /* NULL if no peer is reached through shared memory */
    struct remote *remote;        /* NULL if all of them are */
    struct mpi_lifeline lifeline; /* if the transport points to it */
    bool survives;                /* it should have one */
    bool remote_first;
    int *nodes;
    bool owns_mpi;
    bool is_guest; /* of a program that has chosen the ranks, and binds them as it sees fit */
    _Atomic bool must_abort; /* the deadline's thread reads it too */
    struct deadline deadline;
    int status;     /* to exit with if the deadline expires */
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

static void give_up(void *job)
{
    struct process *process = job;
    if (process->transport.lifeline && launch_is_old_open_mpi())
        reaper_leave_behind();
    else
        transport_abort(&process->transport, process->status);
    _exit(process->status);
}

/* An inbox can be freed of a dead writer only by a rank that can see that it is dead. */
static void open_routes(struct process *process, MPI_Comm node, int neighbours)
{
    struct mpi_lifeline *line = &process->lifeline;
    if (process->survives)
        lifeline_open(line, process->world, node);
    if (!process->survives || line->siblings.all_visible)
        process->shared = shared_open(process->world, node);
    if (!process->shared || neighbours < process->transport.size)
        process->remote = remote_open(process->world, process->survives);
    if (!process->survives)
        return;
    /* No rank may start to count silences while another is still connecting. */
    MPI_Barrier(process->world);
    MPI_Comm_set_errhandler(process->world, MPI_ERRORS_RETURN);
    line->shared = process->shared;
    line->remote = process->remote;
    process->transport.lifeline = &line->lifeline;
    process->must_abort = false;
}

static void join_world(struct process *process, MPI_Comm ranks, struct quota quota)
{
    struct transport *transport = &process->transport;
    MPI_Comm node;
    int neighbours;
    MPI_Comm_rank(ranks, &transport->rank);
    process->deadline.rank = transport->rank;
    process->must_abort = !launch_ends_job_on_crash();
    /* If the kernel started MPI, then every rank has been seen to arrive. */
    process->deadline.wait = process->owns_mpi ? &RANKS_CONNECT : &RANKS_ARRIVE;
    MPI_Comm_dup(ranks, &process->world);
    process->deadline.wait = &RANKS_CONNECT;
    MPI_Comm_set_errhandler(process->world, MPI_ERRORS_ARE_FATAL);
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
    int crowded = placement_apply(node, quota.cpus, !process->is_guest && launch_allows_binding());
    int any[] = {crowded, !process->survives};
    MPI_Allreduce(MPI_IN_PLACE, any, 2, MPI_INT, MPI_LOR, process->world);
    transport->oversubscribed = any[0];
    process->survives = !any[1];
    open_routes(process, node, neighbours);
    MPI_Comm_free(&node);
}

/* Returns what is wrong, or NULL. */
static const char *start_mpi(struct process *process, int *argc, char ***argv, struct quota quota)
{
    int started, ended, threads;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (launch_wants_alone() || (!started && !launch_detected()))
        return NULL;
    if (ended)
        return "MPI has already been finalised; to call ramify_main() more than once, call "
               "MPI_Init() before the first and MPI_Finalize() after the last";
    if (process->deadline.limit < 0)
        return "RAMIFY_TIMEOUT is not a whole number of seconds; give one, or 0 for no limit";
    deadline_start(&process->deadline, &MPI_STARTS);
    if (!started) {
        poison_check_leaks(); /* at exit, MPI's own leaks would fail a sanitized model */
        if (process->survives)
            MPI_Init_thread(argc, argv, MPI_THREAD_SERIALIZED, &threads);
        else
            MPI_Init(argc, argv);
    }
    MPI_Query_thread(&threads);
    process->survives &= threads >= MPI_THREAD_SERIALIZED;
    process->owns_mpi = !started;
    MPI_Comm_size(MPI_COMM_WORLD, &process->transport.size);
    if (process->transport.size > 1)
        join_world(process, MPI_COMM_WORLD, quota);
    deadline_stop(&process->deadline);
    if (process->transport.size == 1 && launch_size() > 1)
        return "the launcher started several processes, but MPI sees each of them alone; use the "
               "mpirun of the MPI that this program was built with, or srun --mpi=pmix, or set "
               "RAMIFY_MPI=0 if separate runs are what you want";
    return NULL;
}

static struct process *make_process(struct quota quota)
{
    struct process *process = memory_zeroed(1, sizeof *process);
    process->transport = (struct transport){.size = 1,
                                            .memory = quota.memory,
                                            .send = send_message,
                                            .receive = receive_message,
                                            .congested = is_congested,
                                            .now = read_clock};
    process->deadline =
        (struct deadline){.limit = launch_timeout(), .rank = -1, .expire = give_up, .job = process};
    process->status = EXIT_FAILURE;
    return process;
}

struct transport *transport_join(MPI_Comm ranks)
{
    struct quota quota = quota_read("");
    struct process *process = make_process(quota);
    struct transport *transport = &process->transport;
    process->is_guest = true;
    if (ranks != MPI_COMM_SELF)
        MPI_Comm_size(ranks, &transport->size);
    if (transport->size > 1)
        join_world(process, ranks, quota);
    /* The program's other ranks on this node need their shares too. */
    transport->memory =
        MIN(transport->memory, quota.memory / (uint64_t)MAX(launch_local_size(), 1));
    return transport;
}

struct transport *transport_open(int *argc, char ***argv, bool survives, const char **problem)
{
    struct quota quota = quota_read("");
    struct process *process = make_process(quota);
    process->survives = survives;
    *problem = start_mpi(process, argc, argv, quota);
    if (*problem) {
        transport_close(&process->transport, EXIT_FAILURE);
        return NULL;
    }
    return &process->transport;
}

/* A barrier that keeps delivering: an unfinished rank may need a message that is queued here. */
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
    usleep(SETTLE_MICROSECONDS);
#else
    (void)world;
#endif
}

static void leave_world(struct process *process)
{
    if (!process->is_guest)
        deadline_start(&process->deadline, &MPI_ENDS);
    if (process->transport.size > 1) {
        process->deadline.wait = process->transport.rank ? &WRITER_FINISHES : &RANKS_FINISH;
        if (process->transport.lifeline) {
            process->deadline.wait = &SURVIVORS_LEAVE;
            process->must_abort = true;
        }
        await_everyone(process);
        if (process->transport.lifeline)
            lifeline_close(&process->lifeline);
        else
            process->deadline.wait = &MPI_ENDS;
        if (process->remote)
            remote_close(process->remote);
        if (process->shared)
            shared_close(process->shared);
        if (process->remote && process->owns_mpi)
            settle(process->world);
        MPI_Comm_free(&process->world);
    }
    process->must_abort = false; /* MPI_Abort() may not follow MPI_Finalize() */
    if (process->owns_mpi)
        MPI_Finalize();
    deadline_stop(&process->deadline);
}

/* The other ranks get a moment to exit by themselves. */
static void end_strays(struct process *process)
{
    fprintf(stderr, "ramify: note: the run is over; aborting the job, in case a lost rank is only "
                    "stopped and would hold its node\n");
    fflush(NULL);
    sleep(1);
    process->must_abort = true;
    transport_abort(&process->transport, process->status);
}

void transport_close(struct transport *transport, int status)
{
    struct process *process = (struct process *)transport;
    /* A program that started MPI itself has more to do, so giving up is no success for it. */
    process->status = status || process->owns_mpi ? status : EXIT_FAILURE;
    bool has_lost = process->lifeline.forgotten.count;
    if (transport->lifeline && launch_is_old_open_mpi()) {
        if ((has_lost || status) && lifeline_is_first_on_node(&process->lifeline, transport))
            reaper_leave_behind();
    } else if (has_lost && process->owns_mpi &&
               lifeline_leaves_strays(&process->lifeline, transport)) {
        end_strays(process);
    }
    if (has_lost)
        return;
    if (transport->size > 1 || process->owns_mpi)
        leave_world(process);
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
