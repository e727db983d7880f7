/* The filter turns the two streams from a part's replicas into one. An event's cause is the virtual
 * time of the handler that sent it, and a replica's progress is its committed time.
 *
 * Invariant: once either replica's progress has passed an event's cause, the event is settled, and
 * what the kernel has been given of it is exactly what that replica sent. Before that, a CON
 * receiver has only what CON sent, which is final, and an OPT receiver has what either sent.
 *
 * Why it suffices: the model is deterministic, so both replicas commit the same events. Streams are
 * first in, first out, and a replica announces progress only after all that the events before it
 * sent or retracted. An unsettled event is due no earlier than the greater progress plus the
 * lookahead, so that time is safe. Events are matched by key, cause and content, since OPT may send
 * a wrong event under the right key; and scenario by scenario, since one replica may send one event
 * for a set where the other sends one for each clone. */
#ifndef REPLICA_FILTER_H
#define REPLICA_FILTER_H

#include "kernel/engine/engine.h"
#include "replica/copies.h"

struct filter {
    struct engine *engine;
    uint32_t lag; /* --replica-lag */
    struct {
        struct source *items;
        size_t count, capacity;
    } sources;
    struct map places;
    struct vtime skip_before; /* this rank has taken over a state that includes earlier events */
    struct {
        struct dispute {
            struct event event; /* without its payload; `set` is where the replicas differ */
            uint64_t judged_at;
        } * items;
        size_t count, capacity;
    } disputes;
    uint64_t filtered, retracted;
};

struct source *filter_source(struct filter *filter, int part);
/* Takes over the event. */
void filter_take(struct filter *filter, struct source *source, enum side side,
                 const struct event *event, struct vtime cause);
void filter_claim(struct filter *filter, struct source *source, enum side side, struct claim claim);
/* Gives up comparing the oldest events, if a replica is very late with them or memory is short. */
void filter_forget_surplus(struct filter *filter);

/* Nothing before this can still come through. */
struct vtime filter_bound(const struct filter *filter);
/* Holds a round's bounds below whatever is unsettled. */
void filter_contribute(const struct filter *filter, struct round *mine);
/* Ends the run if the replicas have differed in a scenario that had not failed. */
void filter_judge(struct filter *filter);
void filter_mark_sets(const struct filter *filter, struct set_marks *marks);
void filter_release(struct filter *filter);

#endif
