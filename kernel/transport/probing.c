#include "kernel/transport/probing.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/memory.h"

#ifdef OPEN_MPI
#include <mpi-ext.h>
#endif

/* Messages under way at once. It bounds their memory. */
enum { MOST_MATCHED = 64 };

static bool waits_behind_another(const struct probing *probing, size_t index)
{
    for (size_t i = 0; i < index; i++)
        if (probing->matched.items[i].message.from == probing->matched.items[index].message.from)
            return true;
    return false;
}

/* A receive that has failed holds no message, and stays until its sender is forgotten. */
static bool has_arrived(struct incoming *incoming)
{
    int arrived = 0;
    return incoming->request != MPI_REQUEST_NULL &&
           MPI_Test(&incoming->request, &arrived, MPI_STATUS_IGNORE) == MPI_SUCCESS && arrived;
}

/* Under user-level fault mitigation, a probe for any sender fails until the known failures are
 * acknowledged. */
static void acknowledge_failures(MPI_Comm comm)
{
#ifdef OMPI_HAVE_MPI_EXT_FTMPI
    MPIX_Comm_failure_ack(comm);
#else
    (void)comm;
#endif
}

static bool match_next(struct probing *probing)
{
    int found = 0, size;
    MPI_Message handle;
    MPI_Status status;
    if (MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, probing->comm, &found, &handle, &status) !=
        MPI_SUCCESS) {
        acknowledge_failures(probing->comm);
        return false;
    }
    if (!found)
        return false;
    MPI_Get_count(&status, MPI_BYTE, &size);
    void *bytes = memory_resize(NULL, (size_t)size);
    bool is_wanted = !map_get(&probing->forgotten, (uint64_t)status.MPI_SOURCE);
    struct incoming *incoming = is_wanted ? APPEND(&probing->matched) : APPEND(&probing->abandoned);
    *incoming = (struct incoming){MPI_REQUEST_NULL, {status.MPI_SOURCE, (size_t)size, bytes}};
    MPI_Imrecv(bytes, size, MPI_BYTE, &handle, &incoming->request);
    return is_wanted;
}

bool probing_receive(struct probing *probing, struct message *message)
{
    free(probing->lent);
    probing->lent = NULL;
    for (size_t i = 0; i < probing->matched.count || (i < MOST_MATCHED && match_next(probing));
         i++) {
        struct incoming *incoming = &probing->matched.items[i];
        if (waits_behind_another(probing, i) || !has_arrived(incoming))
            continue;
        *message = incoming->message;
        probing->lent = (void *)message->data;
        memmove(incoming, incoming + 1, (--probing->matched.count - i) * sizeof *incoming);
        return true;
    }
    return false;
}

void probing_forget(struct probing *probing, int rank)
{
    size_t kept = 0;
    map_set(&probing->forgotten, (uint64_t)rank, 1);
    for (size_t i = 0; i < probing->matched.count; i++) {
        struct incoming incoming = probing->matched.items[i];
        *(incoming.message.from == rank ? APPEND(&probing->abandoned)
                                        : &probing->matched.items[kept++]) = incoming;
    }
    probing->matched.count = kept;
}

void probing_release(struct probing *probing)
{
    free(probing->lent);
    map_release(&probing->forgotten);
    free(probing->matched.items);
    free(probing->abandoned.items);
}
