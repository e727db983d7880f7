/* What a rank knows about time, and the requests by which others shape it.
 *
 * Invariant: no event or anti-message before `safe` can still arrive. Rounds, null messages and
 * grants each guarantee that by themselves, so `safe` is the best of the three, capped by the stop
 * horizon. The last two count only while no LP may move. Events from `safe` up to `limit` can only
 * run speculatively. */
#ifndef KERNEL_TIME_TIMEKEEPER_H
#define KERNEL_TIME_TIMEKEEPER_H

#include "kernel/time/mode.h"
#include "kernel/time/nulls.h"
#include "kernel/time/phase.h"

/* What keeps `safe` moving. Where grants do, a blocked rank starts no round of its own accord. */
enum pacing {
    PACED_BY_ROUNDS, /* and by null messages, if the mode has them */
    PACED_BY_GRANTS,
    PACED_BY_GROUP /* by grants from a group of ranks, which need not stay near the other ranks */
};

enum placement {
    LPS_SETTLED,
    LPS_MAY_MOVE, /* only bounds that hold wherever the LPs are count: those of rounds */
    LPS_MOVING
};

enum { MOST_HOLDS = 8 };

struct timekeeper {
    /* The layers above read these, and change them only through the functions below. */
    struct vtime safe;
    struct vtime lvt; /* the earlier of `safe` and the next event; speculation does not move it */
    struct vtime committed; /* the high-water mark of `lvt`: what has run before it is final */
    struct vtime gvt;
    ramify_time limit;    /* the earliest hold: events from here on wait */
    ramify_time reached;  /* one tick past the latest event run here, even speculatively */
    ramify_time informed; /* every stop, failure and drop before this is known here */
    ramify_time slowest;  /* where the slowest rank was lately; only for tuning */
    const char *frozen;   /* why no event may run at all, or NULL */
    bool rests;           /* it is frozen until a user says otherwise, so nothing is urgent */
    enum phase phase;
    enum pacing pacing;
    enum placement placement;
    bool resumed; /* the run did not start at time 0 */
    uint64_t now,
        started; /* the wall clock, in nanoseconds: as last read, and when the run began */

    /* Where `safe` comes from, beside the null messages. A stop takes effect the model's notice
     * after its call, so none that this rank has not heard of can fall before GVT plus that. */
    struct {
        struct vtime lbts;         /* the lower bound on timestamps of the last valid round */
        struct vtime granted;      /* see time_grant() */
        struct vtime stop_horizon; /* that time, the same on every rank */
    } sources;
    struct vtime relied_on; /* see time_rely() */
    struct hold {
        const char *reason;
        ramify_time from;
    } holds[MOST_HOLDS + 1]; /* the list ends with one that has no reason */

    struct rounds rounds;
    struct nulls nulls;
    struct reach reach;
    const struct sync_mode *mode;
    const struct model *model;
    struct wire *wire;
};

/* ---- For the run ---------------------------------------------------------------------------- */

void time_init(struct timekeeper *time, struct wire *wire, const struct model *model);
/* Once the model is built. */
void time_configure(struct timekeeper *time);
/* `floor` is the earliest event that this rank has still to run, or to commit the ending of. */
void time_contribute(const struct timekeeper *time, struct vtime floor, struct round *mine);
void time_conclude(struct timekeeper *time, const struct round *all);
/* Sends the null messages that are due. `slow` says that events take far longer than messages. */
void time_announce(struct timekeeper *time, bool blocked, bool slow);
/* What an idle rank waits for, for the watchdog. To be freed. */
char *time_describe_wait(const struct timekeeper *time, struct vtime floor);
void time_release(struct timekeeper *time);

/* ---- For the engine ------------------------------------------------------------------------- */

/* Takes over the reach, after set-up and whenever LPs have moved. */
void time_set_reach(struct timekeeper *time, struct reach reach);

HOT void time_raise_safe(struct timekeeper *time)
{
    struct vtime best = time->sources.lbts;
    if (time->placement == LPS_SETTLED)
        best = vtime_max(best, vtime_max(time->sources.granted, nulls_bound(&time->nulls)));
    time->safe = vtime_max(time->safe, vtime_min(best, time->sources.stop_horizon));
}

/* `floor` is the earliest event that this rank has still to run. */
HOT void time_commit(struct timekeeper *time, struct vtime floor)
{
    time->lvt = vtime_min(time->safe, floor);
    time->committed = vtime_max(time->committed, time->lvt);
}

static inline void time_note_event(struct timekeeper *time, ramify_time tick)
{
    time->reached = MAX(time->reached, tick + 1);
}

/* ---- Requests ------------------------------------------------------------------------------- */

/* No event runs from this time on, until the next call with the same reason. TIME_NEVER lifts the
 * hold. Work from the earliest hold on does not keep a round from being final, so all ranks must
 * ask alike. */
void time_hold(struct timekeeper *time, const char *reason, ramify_time from);
/* No event runs at all, and rounds follow each other at once, until a call with NULL. */
void time_freeze(struct timekeeper *time, const char *reason);
/* While frozen: rounds become rare, and the watchdog keeps quiet. */
void time_rest(struct timekeeper *time, bool rests);
/* The caller knows that nothing before `bound` can arrive. */
void time_grant(struct timekeeper *time, struct vtime bound);
/* Another rank may rely on what has run here before `bound`. So a retreat, which is a voluntary
 * rollback of all speculation, must not undo that. */
void time_rely(struct timekeeper *time, struct vtime bound);
void time_set_pacing(struct timekeeper *time, enum pacing pacing);
/* Under PACED_BY_GROUP: the group's slowest rank has got here. */
void time_follow(struct timekeeper *time, ramify_time slowest);
/* LPS_MAY_MOVE drops the grants, the null messages and the LBTS, and lowers `safe` to just past the
 * latest event run. All ranks must call it on the result of the same round. */
void time_set_placement(struct timekeeper *time, enum placement placement);
/* Events have come with a migrant, or have been undone, so `lvt` or `reached` falls back. */
void time_lower_lvt(struct timekeeper *time, struct vtime floor);
void time_lower_reached(struct timekeeper *time, ramify_time reached);
/* The rank has taken over a state in which everything before `committed` has run. */
void time_skip(struct timekeeper *time, struct vtime committed, ramify_time reached);
/* The same for all ranks together, before the run. */
void time_resume(struct timekeeper *time, ramify_time gvt, ramify_time reached);

/* Asks the run to start the next round as soon as it can, instead of when one is next due. */
static inline void time_request_round(struct timekeeper *time)
{
    time->rounds.requested = true;
}

/* For a feature that sends promises of its own: counts those that needed a message, and adds to the
 * passes of promises made while blocked. Any sign of real progress resets the latter. */
static inline void time_count_promises(struct timekeeper *time, int messages, int creep)
{
    time->nulls.sent += (uint64_t)messages;
    time->nulls.creep += creep;
}

static inline void time_end_creep(struct timekeeper *time)
{
    time->nulls.creep = 0;
}

/* ---- Questions ------------------------------------------------------------------------------ */

/* Whether a blocked rank should send more promises, instead of waiting for a round. */
bool time_may_creep(const struct timekeeper *time, bool slow);
/* The least delay that a bound may count on from this rank to another. */
ramify_time time_lookahead(const struct timekeeper *time);
/* The same between any two LPs, wherever they are. */
ramify_time time_least_lookahead(const struct timekeeper *time);
/* Messages that carried no data, with each round counted as one. */
uint64_t time_sync_messages(const struct timekeeper *time);

/* No retreat goes back before this. */
static inline struct vtime time_retreat_bound(const struct timekeeper *time)
{
    return time->placement == LPS_MOVING ? time->committed
                                         : vtime_max(time->committed, time->relied_on);
}

/* The clock is read once or twice a step, never per event. */
static inline uint64_t time_read_clock(struct timekeeper *time)
{
    return time->now = time->wire->transport->now(time->wire->transport);
}

static inline double time_run_seconds(const struct timekeeper *time)
{
    return 1e-9 * (double)(time->now - time->started);
}

#endif
