/* Chandy-Misra-Bryant null messages, between linked ranks only.
 *
 * Invariant: after a promise, no event before it follows on that stream. A rank promises its local
 * virtual time plus the link's lookahead; all that it can still send or retract is caused by an
 * event that it has not committed. The stream is first in, first out, so the least promise over a
 * rank's inputs is safe, once it knows all its inputs. It learns them from a first, counted null
 * message on each channel: the greeting. */
#ifndef KERNEL_TIME_NULLS_H
#define KERNEL_TIME_NULLS_H

#include "kernel/time/reach.h"
#include "kernel/time/round.h"

struct channel {
    int rank;
    bool muted; /* an output whose other end gets its bound in another way */
    ramify_time lookahead;
    struct vtime promise;
};

struct nulls {
    struct wire *wire;
    int frame;
    enum { NULLS_OFF, NULLS_WANTED, NULLS_GREETING, NULLS_ON } state;
    uint64_t generation; /* rises when LPs move, which voids the promises made before */
    uint64_t on_at;      /* the epoch by which every greeting has arrived */
    struct {
        struct channel *items;
        size_t count, capacity;
    } outputs, inputs;
    struct map places;  /* of the inputs, by rank */
    struct vtime bound; /* the least promise over the inputs */
    bool stale;         /* `bound` has to be worked out again */
    int creep;          /* passes of promises made while blocked, since the last event or round */
    uint64_t sent;      /* promises that did not ride on data */
};

/* With more neighbours than this, a round costs fewer messages than null messages do. */
enum { FEW_NEIGHBOURS = 8 };
/* After so many promises in a row with no event, a round is likely to jump further than they. */
enum { NULLS_CREEP_LIMIT = 4 };

/* What a rank knows when it makes its promises. */
struct outlook {
    struct vtime lvt;
    ramify_time limit;  /* no promise beyond this is of use */
    ramify_time common; /* its neighbours know this tick to be safe without being told */
    bool blocked;       /* it has no event to run */
    bool may_creep;     /* and should go on promising all the same */
};

void nulls_init(struct nulls *nulls, struct wire *wire);
/* Forgets all channels and promises. */
void nulls_stop(struct nulls *nulls);
/* After each round: greets the neighbours once null messages are wanted, and later turns them on.
 */
void nulls_conclude(struct nulls *nulls, const struct rounds *rounds, const struct reach *reach,
                    bool only_if_few);
/* Sends the promises that are worth a message, or that can ride on one. */
void nulls_announce(struct nulls *nulls, const struct outlook *outlook);
/* Keeps null messages within this rank's group. Both arrays are by rank, and the second gives the
 * time before which nothing from that rank matters here. */
void nulls_confine(struct nulls *nulls, const int *groups, const ramify_time *isolated_until);
struct vtime nulls_bound(struct nulls *nulls);
void nulls_release(struct nulls *nulls);

#endif
