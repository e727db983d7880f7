/* A transport for many ranks in one process. Each has a clock of its own, and the one that is
 * furthest behind takes the next step, so they run in parallel in virtual time. */
#ifndef TESTS_NETWORK_NETWORK_H
#define TESTS_NETWORK_NETWORK_H

#include "kernel/base/console.h"
#include "kernel/run/rank.h"
#include "tests/network/conditions.h"

struct traffic {
    uint64_t steps, messages, bytes;
    uint64_t bytes_of_first; /* that rank 0 has sent or been sent */
    uint64_t polls; /* the steps in which a rank that was idle got no message, and stayed idle */
    uint64_t mishaps;
    uint64_t unfenced;    /* messages from a rank that was excluded while it stalled */
    uint64_t nanoseconds; /* when the latest step began */
};

struct network;

struct network *network_create(int ranks, const struct conditions *conditions);
struct transport *network_transport(struct network *network, int rank);
/* Gives each transport a lifeline. Idle ranks are then polled well within `silence` nanoseconds. */
void network_add_lifelines(struct network *network, uint64_t silence);
bool network_has_killed(const struct network *network, int rank);
/* Whether any rank has excluded this one. */
bool network_has_forgotten(const struct network *network, int rank);
/* The rank whose turn it is, or -1 once all are done. Follow it with network_end_step(). */
int network_begin_step(struct network *network);
void network_end_step(struct network *network, enum step outcome);
/* Moves every clock forward, as when the whole machine is suspended. */
void network_suspend(struct network *network, uint64_t nanoseconds);
struct traffic network_traffic(const struct network *network);
void network_destroy(struct network *network);

/* For a test model's handlers: makes the current step, if there is one, last longer. */
void network_spend(uint64_t nanoseconds);

#endif
