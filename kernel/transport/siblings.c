#include "kernel/transport/siblings.h"

#include <stdio.h>
#include <stdlib.h>

#include "kernel/base/memory.h"
#include "kernel/base/owner.h"

enum { RECORD_BYTES = 1020 }; /* a record that is longer is cut, and then counts as unseen */

struct sibling {
    int rank;
    char record[RECORD_BYTES];
};

void siblings_open(struct siblings *siblings, MPI_Comm node, int rank)
{
    struct sibling own = {.rank = rank};
    char *record = owner_record();
    snprintf(own.record, sizeof own.record, "%s", record);
    free(record);
    MPI_Comm_size(node, &siblings->count);
    siblings->items = memory_zeroed((size_t)siblings->count, sizeof own);
    MPI_Allgather(&own, sizeof own, MPI_BYTE, siblings->items, sizeof own, MPI_BYTE, node);
    int visible = 1;
    for (int i = 0; i < siblings->count; i++)
        visible &= owner_judge(siblings->items[i].record) == OWNER_ALIVE;
    MPI_Allreduce(MPI_IN_PLACE, &visible, 1, MPI_INT, MPI_LAND, node);
    siblings->all_visible = visible;
}

/* Empty for a rank on another node. */
static const char *record_of(const struct siblings *siblings, int rank)
{
    for (int i = 0; i < siblings->count; i++)
        if (siblings->items[i].rank == rank)
            return siblings->items[i].record;
    return "";
}

bool siblings_is_gone(const struct siblings *siblings, int rank)
{
    return owner_judge(record_of(siblings, rank)) == OWNER_DEAD;
}

void siblings_kill(const struct siblings *siblings, int rank)
{
    owner_kill(record_of(siblings, rank));
}

void siblings_release(struct siblings *siblings)
{
    free(siblings->items);
}
