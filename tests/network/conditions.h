/* How a simulated network behaves. Times are virtual nanoseconds. Start from a preset, and change
 * the fields that a test cares about. */
#ifndef TESTS_NETWORK_CONDITIONS_H
#define TESTS_NETWORK_CONDITIONS_H

#include <stdbool.h>
#include <stdint.h>

/* In replica mode even ranks are conservative and odd ranks optimistic. */
enum slow_ranks { SLOW_NONE, SLOW_ONE, SLOW_EVEN, SLOW_ODD };

/* A rank dies, or stalls for long, before one of its steps. */
struct mishap {
    int rank;        /* modulo the number of ranks */
    uint64_t step;   /* counted over all ranks, without idle polls; 0 for no mishap */
    uint64_t stall;  /* 0 for a death */
    bool is_seen;    /* the other ranks of its node can see that it has died */
    bool loses_mail; /* its last message to each rank, if it is still under way, is lost with it */
};

enum { MOST_MISHAPS = 3 };

struct conditions {
    uint64_t seed;

    uint64_t latency;    /* the least delay of a message */
    uint64_t jitter;     /* the mean of a further, exponential delay */
    double slow_links;   /* the share of directed links on which delays are multiplied... */
    unsigned link_drag;  /* ...by this */
    uint64_t congestion; /* undelivered bytes that make their sender congested */
    double spells;       /* the share of the time in which a rank is congested for no reason */

    uint64_t step;        /* the cost of a step that did some work */
    unsigned batch_limit; /* events in a step; 0 for no limit */
    double stalls;        /* the chance of a stall after a step */
    uint64_t stall;       /* its mean; one stall in 16 is 30 times longer */
    enum slow_ranks slow; /* whose steps are multiplied... */
    unsigned rank_drag;   /* ...by this */
    int slow_rank;        /* for SLOW_ONE, modulo the number of ranks */

    int ranks_per_node;
    uint64_t memory; /* each rank's share of its node */

    uint64_t interrupt_step; /* after so many steps of its own, 0 for never... */
    int interrupt_rank;      /* ...this rank, modulo their number, is asked to save and stop */

    void (*after_step)(void *context, uint64_t now); /* optional: acts on the run from outside */
    void *context;
    struct mishap
        mishaps[MOST_MISHAPS]; /* for a run with --survive; none befalls the last rank left */
    /* From its step, messages between its rank and those after it, and the rest, wait for its stall
     * to pass. */
    struct mishap cut;
    struct mishap suspension; /* a stall of all the ranks */

    /* A run has hung once it exceeds either of these. Steps are summed over the ranks, without
     * the polls of idle ones: how many of those fall in a wait is the network's choice, and grows
     * with the slowness of the rank that is awaited. Polls alone soon reach the time limit. */
    uint64_t step_limit, time_limit;
};

/* Fixed latency, equal ranks and no stalls: for measurements. */
struct conditions conditions_calm(void);
/* Uneven links, stalls, slow ranks and small batches, all drawn from the seed. */
struct conditions conditions_rough(uint64_t seed);

#endif
