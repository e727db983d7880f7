/* Linked into the probe through MPI's profiling interface. Each rank says if it uses point-to-point
 * calls. STALL names an MPI function, and the rank that STALLED_RANK names never leaves it. */
#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int own_rank;

static void stall_in(const char *function)
{
    const char *name = getenv("STALL"), *rank = getenv("STALLED_RANK");
    while (name && rank && strcmp(name, function) == 0 && strtol(rank, NULL, 10) == own_rank)
        pause();
}

int MPI_Init(int *argc, char ***argv)
{
    int error = PMPI_Init(argc, argv);
    PMPI_Comm_rank(MPI_COMM_WORLD, &own_rank);
    stall_in(__func__);
    return error;
}

int MPI_Bcast(void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm)
{
    stall_in(__func__);
    return PMPI_Bcast(buffer, count, datatype, root, comm);
}

int MPI_Ibarrier(MPI_Comm comm, MPI_Request *request)
{
    stall_in(__func__);
    return PMPI_Ibarrier(comm, request);
}

int MPI_Cancel(MPI_Request *request)
{
    stall_in(__func__);
    return PMPI_Cancel(request);
}

int MPI_Finalize(void)
{
    stall_in(__func__);
    return PMPI_Finalize();
}

int MPI_Start(MPI_Request *request)
{
    static bool said;
    if (!said)
        fputs("interposed: posting receives\n", stderr);
    said = true;
    return PMPI_Start(request);
}
