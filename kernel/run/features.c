/* The one place that knows the optional parts of Ramify by name. */
#include "clone/clone.h"
#include "kernel/checkpoint/checkpoint.h"
#include "kernel/migration/migration.h"
#include "kernel/run/kernel.h"
#include "patim/patim.h"
#include "replica/replica.h"

void features_prepare(struct rank *rank)
{
    replica_place(rank);
    checkpoint_prepare(rank);
}

void features_extend_model(struct rank *rank)
{
    space_extend_model(rank);
    checkpoint_check_model(rank);
    clone_attach(rank);
}

/* Features hear of a round's result in the order of their attachment. */
void features_attach(struct rank *rank)
{
    checkpoint_attach(rank);
    migration_attach(rank);
    space_attach(rank);
    replica_attach(rank);
}
