/* The kernel gives part p the ranks 2p and 2p + 1, which a launcher would put on one node. Replicas
 * should be on different nodes, so that a stall of one node does not hit both. */
#ifndef REPLICA_PLACEMENT_H
#define REPLICA_PLACEMENT_H

#include "kernel/ramify.h"
#include "kernel/transport/transport.h"

/* A transport that pairs the first half of the ranks, by node, with the second. */
struct transport *placement_pair_ranks(struct transport *real, ramify_setup *setup);

#endif
