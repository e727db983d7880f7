/* The one place that knows the optional parts of Ramify by name. */
#include "clone/clone.h"
#include "kernel/run/kernel.h"

void features_prepare(struct rank *rank)
{
    (void)rank;
}

void features_extend_model(struct rank *rank)
{
    clone_attach(rank);
}

void features_attach(struct rank *rank)
{
    (void)rank;
}
