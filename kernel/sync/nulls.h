/* Chandy-Misra-Bryant null messages, between linked ranks only.
 *
 * Invariant: after a promise, nothing before it follows on that stream. A rank promises the moment
 * up to which it has committed, plus the link's lookahead; all that it can still send or retract is
 * caused by an event that it has not committed. The stream is first in, first out, so the least
 * promise over a rank's inputs is safe, once it knows all its inputs. */
#ifndef KERNEL_SYNC_NULLS_H
#define KERNEL_SYNC_NULLS_H

#include "kernel/base/map.h"
#include "kernel/sync/round.h"

struct channel {
    int rank;
    bool muted; /* an output whose other end gets its bound in another way */
    ramify_time lookahead;
    struct vtime promise;
};

struct channel_list {
    struct channel *items;
    size_t count, capacity;
};

struct nulls {
    enum { NULLS_OFF, NULLS_WANTED, NULLS_GREETING, NULLS_ON } state;
    uint64_t generation; /* promises made before LPs moved are void */
    uint64_t on_at;      /* the epoch by which every greeting has arrived */
    struct channel_list outputs, inputs;
    struct map places; /* of the inputs, by rank */
    struct vtime bound;
    bool stale; /* `bound` is */
    int creep;  /* times that null messages have gone out with no event run in between */
};

/* With more neighbours than this, hybrid leaves it to the rounds, which cost a logarithm. */
enum { FEW_NEIGHBOURS = 8 };
/* Beyond this, null messages are only creeping, and a round may do better. */
enum { NULLS_CREEP_LIMIT = 4 };

/* Asks for null messages along `rank->reach`, from the next round on, if the mode uses them. */
void nulls_start(struct rank *rank);
void nulls_stop(struct nulls *nulls);
void nulls_conclude(struct rank *rank, const struct round *all);
void nulls_release(struct nulls *nulls);

/* Sends the promises that are worth a message, or that can ride on one. */
void nulls_announce(struct rank *rank, bool blocked);
/* Whether a blocked rank should send more of them, instead of waiting for a round. */
bool nulls_may_creep(const struct rank *rank);
void nulls_receive(struct rank *rank, int from, struct reader *reader);
void nulls_raise(struct nulls *nulls, struct channel *input, struct vtime promise);
struct vtime nulls_bound(struct nulls *nulls);

#endif
