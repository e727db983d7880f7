#include "kernel/transport/communicator.h"

enum { BROADCAST_BYTES = 1 << 30 }; /* at a time, since MPI counts with an int */

const char *communicator_problem(MPI_Comm comm)
{
    int started, ended, joins_groups;
    if (comm == MPI_COMM_SELF)
        return NULL;
    if (comm == MPI_COMM_NULL)
        return "the communicator is MPI_COMM_NULL; call ramify_run() only on the ranks that belong "
               "to one, or pass MPI_COMM_SELF to run alone";
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (!started || ended)
        return "MPI is not running; call ramify_run() between MPI_Init() and MPI_Finalize(), or "
               "pass MPI_COMM_SELF to run alone";
    MPI_Comm_test_inter(comm, &joins_groups);
    return joins_groups ? "the communicator joins two groups; pass that of one group, or make "
                          "them one with MPI_Intercomm_merge()"
                        : NULL;
}

void communicator_broadcast(MPI_Comm comm, struct buffer *bytes)
{
    if (comm == MPI_COMM_SELF)
        return;
    uint64_t size = bytes->size;
    MPI_Bcast(&size, 1, MPI_UINT64_T, 0, comm);
    buffer_extend(bytes, size - bytes->size);
    for (size_t at = 0; at < size; at += BROADCAST_BYTES)
        MPI_Bcast(bytes->data + at, (int)MIN(size - at, BROADCAST_BYTES), MPI_BYTE, 0, comm);
}
