/* A synchronisation mode is a choice of mechanisms. kernel/run/features.c lists the modes. */
#ifndef KERNEL_TIME_MODE_H
#define KERNEL_TIME_MODE_H

#include "kernel/ramify.h"
#include "kernel/transport/transport.h"

struct sync_mode {
    const char *name, *other_name;
    enum { NULLS_NEVER, NULLS_WITH_FEW_NEIGHBOURS, NULLS_ALWAYS } nulls;
    bool alone;             /* it runs on one rank only */
    bool ignores_lookahead; /* so that only GVT is safe */
    bool speculates;
    bool cautious; /* LPs that are often rolled back wait until their events are safe */
    /* If set, each part runs on a pair of ranks, of which only the second speculates. It returns a
     * view of the transport in which the pairs are the ranks 2p and 2p + 1. */
    struct transport *(*pair_ranks)(struct transport *transport, ramify_setup *setup);
};

/* The number of ranks that run each part. */
static inline int mode_copies(const struct sync_mode *mode)
{
    return mode->pair_ranks ? 2 : 1;
}

#endif
