/* The one event loop. Events before the safe moment run with nothing saved; later ones wait, or run
 * speculatively with an entry in the history.
 *
 * Stragglers and anti-messages get no special treatment on arrival. They wait in the pending set,
 * where they sort first, and the LP is rolled back when their turn comes. */
#ifndef KERNEL_SYNC_ENGINE_H
#define KERNEL_SYNC_ENGINE_H

#include "kernel/lp/handler.h"
#include "kernel/sync/throttle.h"

struct engine {
    /* Events taken by the shortest path and by the general one, and not yet counted. */
    uint64_t plain, general;
    bool interrupted;          /* the step ends after the current event */
    ramify_time plain_until;   /* later events all take the general path */
    ramify_time cloning_from;  /* and these go on to cloning from there */
    bool prefetches_more;      /* LPs have links, or take more than a cache line */
    bool inspects_sends;       /* a feature has to see each one */
    struct vtime last_safe;    /* the latest event that ran with nothing saved */
    struct event_list held;    /* a heap of events that wait to be safe, for cautious LPs */
    struct event_list orphans; /* anti-messages whose events have not arrived */
    struct event_list group;   /* the events of one key */
    jmp_buf escape;
};

bool engine_can_run(struct rank *rank, struct allowance allowance);
/* Returns the number of events that it took from the pending set. */
size_t engine_run(struct rank *rank, struct allowance allowance);

/* No event that this rank has still to run is earlier. */
struct vtime engine_floor(const struct rank *rank);
void engine_release_held(struct rank *rank, struct vtime before);
/* Puts every event that was set aside back in the pending set. */
void engine_gather(struct rank *rank);
/* Forgets orphans whose events were discarded, as those of a failed scenario are. */
void engine_purge_orphans(struct rank *rank);
void engine_release(struct rank *rank);

/* Runs an LP's init or finish handler at this time, in these scenarios. */
void engine_visit(struct rank *rank, ramify_id id, enum role role, ramify_time time, set_id set);

/* Sends every event from this time on to cloning, even for an LP that has no clones. */
void engine_clone_from(struct engine *engine, ramify_time time);

/* The general path for the event at the head of the pending set. */
void engine_resolve(struct rank *rank, const struct event *first, bool speculative);
/* Passes on what the handler sent and reported, as belonging to `rank->handler.set`. */
void engine_emit(struct rank *rank);

#endif
